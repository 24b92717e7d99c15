"""Record files to a curve."""

import time
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from ..core.files import PathLike, csv_text
from ..core.progress import Progress, silent
from ..methods import measure
from ..methods.line.overview import overviews
from ..methods.line.pipeline import measure_spread
from ..methods.measurement import Panel
from ..methods.registry import find_method
from ..methods.shots import chosen
from ..methods.spread import middle, middle_y
from ..records import Curve, DispersionImage, Gather, curve_csv
from ..records.formats.gather_files import read_records
from ..records.formats.geometry import Geometry
from ..results import MeasureResults, Results
from ..results.base import with_notes
from ..results.commands import Timings
from ..results.dispersion import SavedCheck, SavedCurve, SavedImage, SavedPanel, SavedRidge, Workings
from .naming import title_of
from .ratios import HV, hv_files
from .summaries import findings_for_results, records_read, saying_read

_SAME_PLACE = 0.01  # m


def _middle(gather: Gather) -> list[float]:
    return [round(middle(gather), 3), round(middle_y(gather), 3)]


def _placed_csv(curve: Curve, place: list[float] | None) -> str:
    return curve_csv(curve, place[0] if place else None, (place and place[1]) or None)


def _saved_panel(panel: Panel, overview: DispersionImage | None) -> SavedPanel:
    """With what the report needs for correcting its picks."""
    return SavedPanel.of(panel).model_copy(
        update={
            "rejected": [SavedRidge(**ridge._asdict()) for ridge in panel.rejected] or None,
            "overview": SavedImage.of(overview) if overview else None,
            "middle": _middle(panel.gather),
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
    """Read records and measure them. `options` are those of `read_gathers` and of `measure`, or for the
    method "hv" of `hv_ratio`."""
    if method == HV:
        return hv_files(paths, options or {})
    started, title, found = time.perf_counter(), title_of(paths), find_method(method)
    own, options = found.parameters.model_fields, dict(options or {})
    geometry = {key: options.pop(key) for key in list(options) if key in Geometry.model_fields and key not in own}
    groups = found.settings(options, also=Geometry.model_fields)
    with findings_for_results() as findings:
        records = read_records(paths, **({"motion": "horizontal"} if groups[0].wave == "love" else {}) | geometry)
        used = [record._replace(gather=chosen(record.gather, groups[0])) for record in records]
        read = records_read(used)
        with saying_read(read):
            measurement = measure([record.gather for record in records], method, progress, **options)
    spreads = [_middle(record.gather) for record in used]
    panels = [panel for panel in measurement.panels if len(panel.curve)]
    place = spreads[0] if np.ptp(spreads, axis=0).max() < _SAME_PLACE else None
    tables = {"curve.csv": _placed_csv(measurement.curve, place)}
    if len(panels) > 1:  # each position's own curve, from which `invert` can make a section
        tables |= {
            f"positions/curve-{n:03}.csv": _placed_csv(p.curve, _middle(p.gather)) for n, p in enumerate(panels, 1)
        }
    images = overviews(measurement.panels) if found.pipeline is measure_spread else []
    saved = MeasureResults(
        title=title,
        settings={"files": list(map(str, paths)), "method": method, **geometry}
        | {key: value for group in groups if group for key, value in group.model_dump().items()},
        **with_notes(findings),
        read=read,
        curve=SavedCurve.of(measurement.curve),
        panels=[_saved_panel(panel, image) for panel, image in zip_longest(measurement.panels, images)],
        checks=SavedCheck.of(measurement.checks),
        middle=place,
        timings=Timings(total=time.perf_counter() - started),
    )
    return Results.of(saved, tables | _method_tables(saved.panels[0].extras))
