"""Curve files to a profile or a section."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import InputError, concerning, noted_warnings
from ..core.files import PathLike, csv_text
from ..core.progress import Progress, silent
from ..core.settings import Number, Positive, Settings, distribute
from ..inversion import invert, join_profiles
from ..inversion.curves.options import InversionOptions
from ..inversion.section import Section
from ..modeling import read_model
from ..records import read_curve
from ..records.formats.curve_files import read_position
from ..results import InvertResults, Results
from ..results.commands import Timings
from ..results.profiles import SavedProfile, SavedSection
from .naming import title_of


class InvertFiles(Settings):
    section: bool = False
    """Invert each curve on its own, and join the profiles into a section."""
    positions: tuple[Number, ...] | None = None
    """Where along the line each curve belongs, m. The default is each file's `x_m` column, which `measure` writes."""
    average_depths: tuple[Positive, ...] = (10.0, 30.0)
    """The depths of the time-averaged Vs to report, m."""


def _section_csv(section: Section) -> str:
    rows = (
        (x, z, vs, int(z <= depth))
        for x, column, depth in zip(section.x, section.vs.T, section.resolved_depth, strict=True)
        for z, vs in zip(section.z, column, strict=True)
    )
    return csv_text(("x_m", "depth_m", "vs_m_s", "resolved"), rows, 6)


def invert_files(
    paths: Sequence[PathLike],
    start: PathLike | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Results:
    """Read curves and invert them together. `options` are those of `invert`, and of `InvertFiles`."""
    started, title = time.perf_counter(), title_of(paths)
    own, rest = distribute(options or {}, InvertFiles, InversionOptions)
    how, settings, saved_section = InvertFiles(**own), InversionOptions(**rest), None
    with noted_warnings() as notes:
        curves, model = [read_curve(path) for path in paths], None if start is None else read_model(start)
        if how.section or how.positions:
            x = how.positions or [read_position(path) for path in paths]
            if len(x) != len(paths):
                raise InputError(f"there are {len(paths)} curves and {len(x)} positions. Give one to each.")
            profiles = []
            for n, (path, curve) in enumerate(zip(paths, curves, strict=True)):
                with concerning(path):
                    profiles.append(invert(curve, model, **rest))
                progress("Inverting", (n + 1) / len(paths))
            section = join_profiles(x, profiles)
            tables = {f"positions/profile-{n:03}.csv": profile.csv() for n, profile in enumerate(profiles, 1)}
            tables["section.csv"], saved_section = _section_csv(section), SavedSection.of(section, x)
        else:
            with concerning(title):
                profiles = [invert(curves, model, progress, **rest)]
            tables = {"profile.csv": profiles[0].csv()}
    named = {"files": list(map(str, paths)), "start": start and str(start)}
    saved = InvertResults(
        title=title,
        settings=named | how.model_dump() | settings.model_dump(),
        notes=notes,
        profiles=[SavedProfile.of(profile, how.average_depths) for profile in profiles],
        section=saved_section,
        timings=Timings(total=time.perf_counter() - started),
    )
    return Results.of(saved, tables)
