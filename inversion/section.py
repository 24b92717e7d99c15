"""Profiles along a line, joined into a section."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .profile import Profile


class Section(NamedTuple):
    """Vs, m/s, as depths × positions; and at each position the resolved depth, m."""

    x: Floats
    z: Floats
    vs: Floats
    resolved_depth: Floats


def join_profiles(x: Sequence[float], profiles: Sequence[Profile]) -> Section:
    """Interpolate ln Vs between profiles, each placed at the middle of its spread.

    Profiles at one place, such as a spread's forward and reverse shots, are averaged by their inverse variances.
    """
    places, index = np.unique(np.round(x, 3), return_inverse=True)
    if places.size < 2 or len(x) != len(profiles):
        raise InputError(
            f"a section needs profiles at two or more places, and these have {places.size}. "
            "Shots into one spread all belong to its middle."
        )
    z = np.linspace(0, 1.25 * max(max(p.resolved_depth for p in profiles), 0.1), 121)
    columns, resolved = np.zeros((places.size, z.size)), np.zeros(places.size)
    for n in range(places.size):
        here = [profile for profile, at in zip(profiles, index, strict=True) if at == n]
        weights = np.array([1 / np.diag(p.covariance)[p.model.layer_at(z)] for p in here])
        columns[n] = np.average([np.log(p.model.vs[p.model.layer_at(z)]) for p in here], axis=0, weights=weights)
        resolved[n] = np.mean([p.resolved_depth for p in here])
    grid = np.linspace(places[0], places[-1], 121)
    vs = np.exp([np.interp(grid, places, row) for row in columns.T])
    return Section(grid, z, vs, np.interp(grid, places, resolved))


def resolved_tops(section: Section, x: Sequence[float], profiles: Sequence[Profile]) -> Floats:
    """At each position of their section, the top of the resolved range, m."""
    places, index = np.unique(np.round(x, 3), return_inverse=True)
    tops = np.bincount(index, [profile.resolved_top for profile in profiles]) / np.bincount(index)
    return np.interp(section.x, places, tops)
