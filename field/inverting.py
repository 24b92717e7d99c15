"""Curve files to a profile or a section."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, concerning, warn
from ..core.files import PathLike, csv_text
from ..core.progress import Progress, silent
from ..core.settings import Number, Positive, Settings, distribute
from ..inversion import invert, join_profiles
from ..inversion.curves.options import InversionOptions
from ..inversion.section import Section, resolved_tops
from ..modeling import read_model
from ..records.formats.curves.files import read_curve_file
from ..records.formats.curves.table import CurveFile
from ..results import InvertResults, Results
from ..results.commands import Timings
from ..results.profiles import SavedProfile, SavedSection
from .naming import title_of
from .summaries import curves_read, notes_for_results, saying_read

_ALONG_X = 0.1  # the most slope at which x stands for distance along a line, to half a percent


class InvertFiles(Settings):
    section: bool = False
    """Invert each curve on its own, and join the profiles into a section."""
    positions: tuple[Number, ...] | None = None
    """Where along the line each curve belongs, m. The default is from the `x_m` and `y_m` that `measure` writes."""
    average_depths: tuple[Positive, ...] = (10.0, 30.0)
    """The depths of the time-averaged Vs to report, m."""


def _section_csv(section: Section, tops: Floats) -> str:
    rows = (
        (x, z, vs, int(top <= z <= depth))
        for x, column, top, depth in zip(section.x, section.vs.T, tops, section.resolved_depth, strict=True)
        for z, vs in zip(section.z, column, strict=True)
    )
    return csv_text(("x_m", "depth_m", "vs_m_s", "resolved"), rows, 6)


def _along_line(paths: Sequence[PathLike], files: Sequence[CurveFile]) -> list[float]:
    """Their x; or on a line that does not run along x, their distance from the first."""
    for path in [path for path, file in zip(paths, files, strict=True) if file.place is None][:1]:
        raise InputError(f"{path}: it has no x_m column with one position. Give them all with --set positions=[…].")
    places = np.array([file.place for file in files])
    apart = places - places[0]
    furthest = apart[np.argmax(np.hypot(*apart.T))]
    along_x = np.ptp(places[:, 1]) <= _ALONG_X * np.ptp(places[:, 0])
    return list(map(float, places[:, 0] if along_x else (apart @ furthest / np.hypot(*furthest)).round(3)))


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
    with notes_for_results() as notes:
        files, model = [read_curve_file(path) for path in paths], None if start is None else read_model(start)
        curves, read = [file.curve for file in files], curves_read(files)
        if model is not None and model.damping.any():
            warn(f"{start}: its damping was not used, since the inversion is elastic.")
        if how.section or how.positions:
            x = how.positions or _along_line(paths, files)
            if len(x) != len(paths):
                raise InputError(f"there are {len(paths)} curves and {len(x)} positions. Give one to each.")
            profiles = []
            for n, (path, curve) in enumerate(zip(paths, curves, strict=True)):
                with concerning(path):
                    profiles.append(invert(curve, model, **rest))
                progress("Inverting", (n + 1) / len(paths))
            section = join_profiles(x, profiles)
            tables = {f"positions/profile-{n:03}.csv": profile.csv() for n, profile in enumerate(profiles, 1)}
            tables["section.csv"] = _section_csv(section, resolved_tops(section, x, profiles))
            saved_section = SavedSection.of(section, x, profiles)
        else:
            with concerning(title), saying_read(read):
                profiles = [invert(curves, model, progress, **rest)]
            tables = {"profile.csv": profiles[0].csv()}
    named = {"files": list(map(str, paths)), "start": start and str(start)}
    saved = InvertResults(
        title=title,
        settings=named | how.model_dump() | settings.model_dump(),
        notes=notes,
        read=read,
        profiles=[SavedProfile.of(profile, how.average_depths) for profile in profiles],
        section=saved_section,
        timings=Timings(total=time.perf_counter() - started),
    )
    return Results.of(saved, tables)
