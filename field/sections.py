"""Profiles along a line, as files."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Floats
from ..core.files import csv_text
from ..inversion import Profile
from ..inversion.ensemble import ensemble_tables
from ..inversion.section.joined import Section

if TYPE_CHECKING:
    from ..inversion import SectionFit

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


def inverted_tables(fit: "SectionFit") -> dict[str, str]:
    """section.csv and averages.csv of a 2-D inversion."""
    section = fit.section
    columns = {
        "x_m": section.x,
        "depth_m": section.z[:, None],
        "elevation_m": section.elevation,
        "vs_m_s": section.vs,
        "vs_p05_m_s": section.low,
        "vs_p95_m_s": section.high,
        "vp_m_s": section.vp,
        "density_kg_m3": section.density,
        "damping": section.damping,
        "resolved": section.resolved.astype(int),
        "doubtful": section.doubtful.astype(int),
    }
    nodes = [
        np.broadcast_to(np.asarray(values), section.vs.shape).T.ravel().round(4).tolist() for values in columns.values()
    ]
    averages: dict[str, Any] = {"x_m": section.x.round(4)}
    for depth, vs, low, high in fit.averages:
        averages |= {
            f"vs{depth:g}{suffix}_m_s": values.round(1) for suffix, values in (("", vs), ("_p05", low), ("_p95", high))
        }
    averages |= {"resolved_depth_m": section.resolved_depth.round(2), "doubtful": section.doubtful.astype(int)}
    return {
        "section.csv": csv_text(list(columns), zip(*nodes, strict=True)),
        "averages.csv": csv_text(list(averages), zip(*(values.tolist() for values in averages.values()), strict=True)),
    }
