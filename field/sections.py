"""Profiles along a line, as files."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.files import csv_text
from ..inversion import Profile
from ..inversion.ensemble import ensemble_tables
from ..inversion.section import Section

_ALONG_X = 0.1  # the most slope at which x stands for distance along a line, to half a percent


def along_line(places: Floats) -> list[float]:
    """From rows of x and y, their x; or on a line that does not run along x, their distance from the first."""
    apart = places - places[0]
    furthest = apart[np.argmax(np.hypot(*apart.T))]
    along_x = np.ptp(places[:, 1]) <= _ALONG_X * np.ptp(places[:, 0])
    return list(map(float, places[:, 0] if along_x else (apart @ furthest / np.hypot(*furthest)).round(3)))


def profile_tables(profile: Profile, depths: Sequence[float] = ()) -> dict[str, str]:
    """profile.csv and the tables of any ensemble, by file name."""
    tables = {"profile.csv": profile.csv(depths)}
    return tables | ensemble_tables(profile.members, profile.doubtful) if profile.members else tables


def section_tables(section: Section, profiles: Sequence[Profile]) -> dict[str, str]:
    """section.csv and each profile's own table, by file name."""
    resolved = section.resolved
    rows = (
        (x, z, section.vs[row, column], int(resolved[row, column]), int(section.doubtful[column]))
        for column, x in enumerate(section.x)
        for row, z in enumerate(section.z)
    )
    tables = {
        f"positions/{name.removesuffix('.csv')}-{n:03}.csv": text
        for n, profile in enumerate(profiles, 1)
        for name, text in profile_tables(profile).items()
    }
    return tables | {"section.csv": csv_text(("x_m", "depth_m", "vs_m_s", "resolved", "doubtful"), rows, 6)}
