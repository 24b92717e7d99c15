"""Users' files through the same loop: records to a curve, and curves to a profile or a section."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..inversion import invert, join_profiles
from ..inversion.options import InversionOptions
from ..methods import measure
from ..methods.registry import find_method
from ..modeling import read_model
from ..records import InputError, curve_csv, read_curve, read_gathers
from ..records.curve_files import read_position
from ..records.errors import concerning, noted_warnings
from ..records.files import PathLike, csv_text
from ..records.geometry import Geometry
from ..records.progress import Progress, silent
from ..records.settings import Number, Positive, Settings, distribute
from .results import Results, curve_tree, new_results, panel_tree, profile_tree
from .truth import middle


def _title(paths: Sequence[PathLike]) -> str:
    if not paths:
        raise InputError("no file is named.")
    return str(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")


def _method_tables(extras: Mapping[str, Any]) -> dict[str, str]:
    """What an array method found on the way to its curve."""
    if beams := extras.get("beams"):
        columns = np.broadcast_arrays(
            beams["frequency"][:, None], beams["time"], *(beams[k] for k in ("velocity", "back_azimuth", "semblance"))
        )
        header = ("frequency_hz", "time_s", "velocity_m_s", "back_azimuth_deg", "semblance")
        return {"beams.csv": csv_text(header, np.reshape(columns, (5, -1)).T.tolist(), 7)}
    if spac := extras.get("spac"):
        rows = [
            (ring["distance"].mean(), ring["distance"].size, *values)
            for ring in spac["rings"]
            for values in zip(spac["frequency"], ring["real"], ring["imaginary"], ring["std"], strict=True)
        ]
        return {
            "coefficients.csv": csv_text(("radius_m", "pairs", "frequency_hz", "real", "imaginary", "std"), rows, 6)
        }
    return {}


def measure_files(
    paths: Sequence[PathLike],
    method: str = "phase-shift",
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Results:
    """Read records and measure them. `options` are those of `read_gathers` and of `measure`."""
    started, title, found = time.perf_counter(), _title(paths), find_method(method)
    own, options = found.parameters.model_fields, dict(options or {})
    geometry = {key: options.pop(key) for key in list(options) if key in Geometry.model_fields and key not in own}
    groups = found.settings(options, also=Geometry.model_fields)
    with noted_warnings() as notes:
        measurement = measure(read_gathers(paths, **geometry), method, progress, **options)
    tables, panels = {"curve.csv": curve_csv(measurement.curve)}, [p for p in measurement.panels if len(p.curve)]
    places = np.round([middle(panel.gather) for panel in panels], 3)
    if len(panels) > 1:  # each position's own curve, from which `invert` can make a section
        tables |= {
            f"positions/curve-{n:03}.csv": curve_csv(p.curve, x)
            for n, (p, x) in enumerate(zip(panels, places, strict=True), 1)
        }
    tables |= _method_tables(measurement.panels[0].extras)
    return new_results(
        "measure",
        title,
        tables,
        settings={"files": list(map(str, paths)), "method": method, **geometry}
        | {key: value for group in groups if group for key, value in group.model_dump().items()},
        notes=notes,
        curve=curve_tree(measurement.curve),
        panels=[panel_tree(panel) for panel in measurement.panels],
        timings={"total": time.perf_counter() - started},
    )


class InvertFiles(Settings):
    section: bool = False
    """Invert each curve on its own, and join the profiles into a section."""
    positions: tuple[Number, ...] | None = None
    """Where along the line each curve belongs, m. The default is each file's `x_m` column, which `measure` writes."""
    average_depths: tuple[Positive, ...] = (10.0, 30.0)
    """The depths of the time-averaged Vs to report, m."""


def invert_files(
    paths: Sequence[PathLike],
    start: PathLike | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Results:
    """Read curves and invert them together. `options` are those of `invert`, and of `InvertFiles`."""
    started, title = time.perf_counter(), _title(paths)
    own, rest = distribute(options or {}, InvertFiles, InversionOptions)
    how, settings = InvertFiles(**own), InversionOptions(**rest)
    content: dict[str, Any] = {}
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
            rows = (
                (a, z, vs, int(z <= depth))
                for a, column, depth in zip(section.x, section.vs.T, section.resolved_depth, strict=True)
                for z, vs in zip(section.z, column, strict=True)
            )
            tables = {f"positions/profile-{n:03}.csv": profile.csv() for n, profile in enumerate(profiles, 1)}
            tables["section.csv"] = csv_text(("x_m", "depth_m", "vs_m_s", "resolved"), rows, 6)
            content["section"] = section._asdict() | {"positions": list(x)}
        else:
            with concerning(title):
                profiles = [invert(curves, model, progress, **rest)]
            tables = {"profile.csv": profiles[0].csv()}
    return new_results(
        "invert",
        title,
        tables,
        settings={"files": list(map(str, paths)), "start": start and str(start)}
        | how.model_dump()
        | settings.model_dump(),
        notes=notes,
        profiles=[profile_tree(profile, how.average_depths) for profile in profiles],
        timings={"total": time.perf_counter() - started},
        **content,
    )
