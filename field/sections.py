"""Profiles along a line, as files."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.files import csv_text
from ..inversion import Profile
from ..inversion.section import Section, resolved_tops

_ALONG_X = 0.1  # the most slope at which x stands for distance along a line, to half a percent


def along_line(places: Floats) -> list[float]:
    """From rows of x and y, their x; or on a line that does not run along x, their distance from the first."""
    apart = places - places[0]
    furthest = apart[np.argmax(np.hypot(*apart.T))]
    along_x = np.ptp(places[:, 1]) <= _ALONG_X * np.ptp(places[:, 0])
    return list(map(float, places[:, 0] if along_x else (apart @ furthest / np.hypot(*furthest)).round(3)))


def section_tables(section: Section, positions: Sequence[float], profiles: Sequence[Profile]) -> dict[str, str]:
    tops = resolved_tops(section, positions, profiles)
    rows = (
        (x, z, vs, int(top <= z <= depth))
        for x, column, top, depth in zip(section.x, section.vs.T, tops, section.resolved_depth, strict=True)
        for z, vs in zip(section.z, column, strict=True)
    )
    tables = {f"positions/profile-{n:03}.csv": profile.csv() for n, profile in enumerate(profiles, 1)}
    return tables | {"section.csv": csv_text(("x_m", "depth_m", "vs_m_s", "resolved"), rows, 6)}
