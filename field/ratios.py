"""Three-component record files to H/V, and its file to a peak."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.files import PathLike
from ..core.findings import note
from ..core.settings import distribute
from ..methods import HvRatio, hv_ratio
from ..methods.station.candidates import (
    BAND_EDGE,
    MACHINERY,
    VERDICTS,
    Candidate,
    candidates,
    first_resonance,
    peaks_in_words,
)
from ..methods.station.hv import HvOptions
from ..methods.station.peak import standing_out
from ..records.formats.gather_files import read_stations
from ..records.formats.geometry import Geometry
from ..records.formats.ratios import RatioFile, ratio_csv
from ..results import HvResults, Results
from ..results.base import with_notes
from ..results.commands import Timings
from .naming import title_of
from .summaries import findings_for_results, saying_read, stations_read


def _csv(found: HvRatio) -> str:
    verdicts = {peak.frequency: peak.verdict for peak in found.peaks}
    return ratio_csv(found.frequency, found.ratio, found.log_std, verdicts, found.findings)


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


def _why_not(peak: Candidate, file: RatioFile) -> str:
    at = int(np.searchsorted(file.frequency, peak.frequency))
    name = f"The peak at {peak.frequency:.3g} Hz"
    if peak.verdict == MACHINERY:
        return f"{name} is a narrow line from machinery, and no resonance of the ground."
    if peak.verdict == BAND_EDGE:
        return f"{name} is at the edge of the band, and may be no resonance at all."
    failed = [check.detail for check in standing_out(file.frequency, file.ratio, at) if not check.passed]
    return " ".join([f"{name} is weak.", *failed[:1]])


def peak_frequency(path: PathLike, file: RatioFile) -> float:
    """The lowest resonance in a table of H/V that is to be inverted, Hz. A table that has verdicts keeps them."""
    rows = zip(file.frequency.tolist(), file.ratio.tolist(), file.verdicts, strict=True)
    peaks = [Candidate(*row) for row in rows if row[2] in VERDICTS] or candidates(file.frequency, file.ratio)
    first = first_resonance(peaks)
    if first is None:
        reasons = [_why_not(peak, file) for peak in peaks]
        remedy = "Leave it out, or give --set hv_peak=FREQUENCY."
        raise InputError(" ".join([f"{path}: H/V has no clear peak.", *reasons, remedy]))
    if len(peaks) > 1:
        note("hv-several-peaks", f"{path}: H/V has more than one peak. {peaks_in_words(peaks)} That one was used.")
    for check in standing_out(file.frequency, file.ratio, int(np.searchsorted(file.frequency, first.frequency))):
        if not check.passed:
            used = f"its peak at {first.frequency:.3g} Hz was used, although it is weak"
            note("hv-peak-weak", f"{path}: {used}. {check.detail}")
    return first.frequency
