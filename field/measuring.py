"""Record files to a curve."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.files import PathLike, csv_text
from ..core.progress import Progress, silent
from ..methods.contract import Product
from ..methods.curve_method import LINE, CurveMethod
from ..methods.line.overview import overviews
from ..methods.measurement import Measurement, Panel
from ..methods.registry import METHODS
from ..methods.shots import chosen
from ..methods.spread import place_of
from ..records import Curve, DispersionImage, Gather, curve_csv
from ..records.formats.gather_files import read_records
from ..records.formats.geometry import Geometry
from ..results import MeasureResults, Results
from ..results.base import with_notes
from ..results.commands import Timings
from ..results.dispersion import SavedPanel
from ..results.workings import Workings
from .naming import title_of
from .ratios import hv_files
from .summaries import findings_for_results, records_read, saying_read

_SAME_PLACE = 0.01  # m


def _middle(gather: Gather, kind: str = "phase") -> list[float]:
    return [round(value, 3) for value in place_of(gather, kind)]


def _kind(panel: Panel) -> str:
    return panel.image.kind if panel.image else next(iter(panel.curve.kind.tolist()), "phase")


def _placed_csv(curve: Curve, place: list[float] | None) -> str:
    x, y = place or (None, None)
    return curve_csv(curve, x, y or None)


def _saved_panel(panel: Panel, overview: DispersionImage | None) -> SavedPanel:
    """With what the report needs for correcting its picks."""
    return SavedPanel.of(panel).model_copy(
        update={
            "rejected": list(panel.rejected) or None,
            "overview": overview,
            "middle": _middle(panel.gather, _kind(panel)),
            "left_out": panel.left_out or None,
        }
    )


def _method_tables(workings: Workings) -> dict[str, str]:
    """What an array method found on the way to its curve."""
    if beams := workings.beams:
        columns = np.broadcast_arrays(
            beams.frequency[:, None], beams.time, beams.velocity, beams.back_azimuth, beams.semblance
        )
        header = ("frequency_hz", "time_s", "velocity_m_s", "back_azimuth_deg", "semblance")
        return {"beams.csv": csv_text(header, np.reshape(columns, (5, -1)).T.tolist(), 7)}
    if spac := workings.spac:
        rows = [
            (ring.distance.mean(), ring.distance.size, *values)
            for ring in spac.rings
            for values in zip(spac.frequency, ring.real, ring.imaginary, ring.std, strict=True)
        ]
        tables = {
            "coefficients.csv": csv_text(("radius_m", "pairs", "frequency_hz", "real", "imaginary", "std"), rows, 6)
        }
        own = [
            (name, ring.distance.mean(), *values)
            for ring in spac.rings
            if ring.records and ring.by_record is not None
            for name, real in zip(ring.records, ring.by_record, strict=True)
            for values in zip(spac.frequency, real, strict=True)
        ]
        if own:
            tables["record_coefficients.csv"] = csv_text(("record", "radius_m", "frequency_hz", "real"), own, 6)
        return tables
    return {}


def _curve_tables(measurement: Measurement, place: list[float] | None) -> dict[str, str]:
    """The curve; and if several positions have picks, each one's own, from which `invert` can make a section."""
    tables = {"curve.csv": _placed_csv(measurement.curve, place)}
    panels = [panel for panel in measurement.panels if len(panel.curve)]
    if len(panels) > 1:
        for number, panel in enumerate(panels, 1):
            tables[f"positions/curve-{number:03}.csv"] = _placed_csv(panel.curve, _middle(panel.gather, _kind(panel)))
    return tables


def _curve_files(
    paths: Sequence[PathLike], name: str, method: CurveMethod, given: Mapping[str, Any], progress: Progress
) -> Results:
    started = time.perf_counter()
    title = title_of(paths)
    of_geometry = Geometry.model_fields.keys() - method.parameters.model_fields.keys()
    geometry = {key: value for key, value in given.items() if key in of_geometry}
    options = {key: value for key, value in given.items() if key not in of_geometry}
    groups = method.settings(options, also=Geometry.model_fields)
    motion = {"motion": "horizontal"} if groups.limits.wave == "love" else {}
    with findings_for_results() as findings:
        records = read_records(paths, **motion | geometry)
        used = [record._replace(gather=chosen(record.gather, groups.limits)) for record in records]
        read = records_read(used)
        with saying_read(read):
            measurement = method.measure([record.gather for record in records], options, progress)
    spreads = [_middle(record.gather) for record in used]
    place = spreads[0] if np.ptp(spreads, axis=0).max() < _SAME_PLACE else None
    if place and method.family.velocity == "group":
        place = np.mean([_middle(panel.gather, "group") for panel in measurement.panels], axis=0).round(3).tolist()
    images = overviews(measurement.panels) if method.family is LINE else []
    saved = MeasureResults(
        title=title,
        settings={"files": list(map(str, paths)), "method": name, **geometry}
        | {key: value for group in groups if group for key, value in group.model_dump().items()},
        **with_notes(findings),
        read=read,
        curve=measurement.curve,
        panels=[_saved_panel(panel, image) for panel, image in zip_longest(measurement.panels, images)],
        checks=list(measurement.checks) or None,
        middle=place,
        timings=Timings(total=time.perf_counter() - started),
    )
    results = Results.of(saved, _curve_tables(measurement, place) | _method_tables(saved.panels[0].extras))
    return replace(results, records={"virtual.npz": measurement.virtual} if measurement.virtual else {})


def measure_files(
    paths: Sequence[PathLike],
    method: str = "phase-shift",
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Results:
    """Read records and measure them. `options` are those of `read_gathers` and of `measure`, or for the
    method "hv" of `hv_ratio`."""
    found = METHODS.get(method)
    if found is None:
        from .registry import any_method  # it imports the inversions, which takes a quarter of a second

        found = any_method(method)
    if isinstance(found, CurveMethod):
        return _curve_files(paths, method, found, options or {}, progress)
    if found.gives is Product.RATIO:
        return hv_files(paths, method, options or {})
    commands = {Product.FIT: "Use the command groundroll fit.", Product.SECTION: "Use the command groundroll fwi."}
    remedy = commands.get(found.gives, "Score it in a scenario.")
    raise InputError(f"{method} gives {found.gives.value}, and measures no curve. {remedy}")
