"""Three-component record files to H/V, and its file to a peak."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.files import PathLike
from ..core.findings import note
from ..core.settings import distribute
from ..methods import HvRatio, hv_ratio
from ..methods.station.hv import HvOptions
from ..methods.station.peak import highest, standing_out
from ..records.formats.gather_files import read_stations
from ..records.formats.geometry import Geometry
from ..records.formats.ratios import ratio_csv
from ..results import HvResults, Results
from ..results.base import with_notes
from ..results.commands import Timings
from .naming import title_of
from .summaries import findings_for_results, saying_read, stations_read


def _csv(found: HvRatio) -> str:
    return ratio_csv(found.frequency, found.ratio, found.log_std, found.findings)


def hv_files(paths: Sequence[PathLike], name: str, options: Mapping[str, Any]) -> Results:
    started = time.perf_counter()
    title = title_of(paths)
    own, geometry = distribute(options, HvOptions, Geometry)
    settings = HvOptions(**own)
    with findings_for_results() as findings:
        records = read_stations(paths, **geometry)
        with saying_read(read := stations_read(records)):
            found = hv_ratio([record.gather for record in records], **own)
    saved = HvResults(
        title=title,
        settings={"files": list(map(str, paths)), "method": name, **geometry} | settings.model_dump(),
        **with_notes(findings),
        read=read,
        ratio=found,
        stations=list(found.stations),
        timings=Timings(total=time.perf_counter() - started),
    )
    each = {f"positions/hv-{n:03}.csv": _csv(station) for n, station in enumerate(found.stations, 1)}
    return Results.of(saved, {"hv.csv": _csv(found)} | each)


def peak_frequency(path: PathLike, frequency: Floats, ratio: Floats) -> float:
    """Of a table of H/V that is to be inverted, Hz."""
    at = highest(ratio)
    failed = [] if at is None else [check.detail for check in standing_out(frequency, ratio, at) if not check.passed]
    if at is None or len(failed) > 1:
        raise InputError(
            " ".join([f"{path}: H/V has no clear peak.", *failed[:1], "Leave it out, or give --set hv_peak=FREQUENCY."])
        )
    for detail in failed:
        note("hv-peak-weak", f"{path}: its peak at {frequency[at]:.3g} Hz was used, although it is weak. {detail}")
    return float(frequency[at])
