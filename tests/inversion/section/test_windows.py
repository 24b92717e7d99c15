"""A long line is cut into windows of bounded size, and their sections are joined without a seam."""

import numpy as np
import pytest

from groundroll.inversion.section.joined import Section
from groundroll.inversion.section.result import AverageVs, SectionFit
from groundroll.inversion.section.windows import FEWEST_SHOTS, blended, windows_of
from groundroll.records import Gather


def roll_along(stations, every):
    places = np.arange(-2.5, stations + 2, every)
    firsts = np.clip(places.round() - 24, 0, stations - 48)
    return [
        Gather(np.ones((48, 8)), dt=0.001, t0=0.0, x=first + np.arange(48), source_x=place)
        for place, first in zip(places, firsts, strict=True)
    ]


@pytest.mark.parametrize("stations", [48, 64, 65, 96, 192, 1000])
def test_windows_are_small_overlap_and_hold_every_shot(stations):
    shots = roll_along(stations, 4)
    windows = windows_of(shots)
    covered = [np.unique(np.concatenate([shot.x for shot in window])) for window in windows]
    assert max(own.size for own in covered) <= 64
    assert sum(own.size for own in covered) < 1.4 * stations
    assert np.unique(np.concatenate(covered)).size == stations
    assert all(np.intersect1d(*covered[n : n + 2]).size >= 10 for n in range(len(covered) - 1))
    assert {shot.source_x for window in windows for shot in window} == {shot.source_x for shot in shots}


def test_sparse_shots_get_longer_windows():
    assert min(map(len, windows_of(roll_along(192, 24)))) >= FEWEST_SHOTS


def uniform(x, vs):
    grid = np.full((3, x.size), vs)
    columns = np.ones(x.size)
    others = dict.fromkeys(("low", "high", "vp", "density", "damping"), grid)
    section = Section(x, np.arange(3.0), grid, 0 * columns, columns, columns < 0, x[:1], elevation=columns, **others)
    return SectionFit(section, (AverageVs(10, *grid),), 20, (8, 40), (), (), 0.1, 0.2, is_flat=False)


def test_each_window_fades_into_the_next():
    x = np.arange(60.0)
    joined = blended([uniform(x[:36], 200.0), uniform(x[24:], 220.0)], x)
    for vs in (joined.section.vs[1], joined.averages[0].vs):
        assert vs[:24] == pytest.approx(200) and vs[36:] == pytest.approx(220)
        assert np.diff(vs).min() > -1e-9 and np.diff(vs).max() < 5
