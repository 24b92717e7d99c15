"""groundroll's own gather file."""

import io
import re
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from ...core.arrays import frozen, frozen_column, handed_over
from ...core.errors import InputError
from ...core.findings import Finding, Findings, note
from ...core.limits import MAX_VALUES, check_count
from ..curve import require_choice
from ..gather import COMPONENTS, Gather
from ..sensors import Response
from .recording import Recording

_KEYS = {"data", "dt", "t0", "x", "y", "source_x", "source_y", "timed", "channel", "gaps", "component", "findings"}
_KEYS |= {"virtual", "elevation", "source_elevation", "quantity", "gauge_length", "zeros", "poles", "gain"}


def _arrays(gather: Gather) -> dict[str, Any]:
    arrays: dict[str, Any] = {key: getattr(gather, key) for key in ("data", "dt", "t0", "x", "y", "source_x")}
    arrays["source_y"] = gather.source_y or None
    arrays["timed"] = None if gather.timed else False
    arrays["channel"] = None if (gather.channel == np.arange(gather.x.size) + 1).all() else gather.channel
    arrays["gaps"] = np.array(gather.gaps) - gather.t0 if gather.gaps else None
    arrays["component"] = gather.component or None
    arrays["virtual"] = gather.virtual or None
    arrays["elevation"] = gather.elevation
    arrays["source_elevation"] = gather.source_elevation
    arrays["quantity"] = gather.quantity or None
    arrays["gauge_length"] = gather.gauge_length or None
    if gather.response is not None:
        arrays |= gather.response._asdict()
    arrays["findings"] = np.array([astuple(finding) for finding in gather.findings]) if gather.findings else None
    return {key: value for key, value in arrays.items() if value is not None}


def npz_bytes(*gathers: Gather) -> bytes:
    """The keys of a second record end in `_2`, and so on."""
    out, arrays = io.BytesIO(), _arrays(gathers[0])
    for number, gather in enumerate(gathers[1:], 2):
        arrays |= {f"{key}_{number}": value for key, value in _arrays(gather).items()}
    np.savez(out, **arrays)
    return out.getvalue()


def read_npz(content: bytes, name: str) -> list[Recording]:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            if not any(name.endswith(".npy") for name in archive.zip.namelist()):
                raise InputError("this is a zip archive of other files. Unpack it.")
            size = sum(entry.file_size for entry in archive.zip.infolist())
            check_count(size, 8 * MAX_VALUES + 2**20, "bytes of arrays", "Split the record.")
            arrays = dict(archive)
    except InputError:
        raise
    except MemoryError:
        raise
    except Exception as error:  # of zip or numpy
        raise InputError(f"the .npz file is truncated, damaged or holds pickles ({error}). Save it again.") from None
    records: dict[int, dict[str, Any]] = {1: {}}
    for key, value in arrays.items():
        later = re.fullmatch(r"(\w+)_([2-9]|[1-9]\d{1,5})", key)
        if later and later[1] in _KEYS and f"data_{later[2]}" in arrays and f"dt_{later[2]}" in arrays:
            records.setdefault(int(later[2]), {})[later[1]] = value
        else:
            records[1][key] = value
    parts = {number: f"record {number}" * (len(records) > 1) for number in sorted(records)}
    return [replace(_recording(records[number], name), part=part) for number, part in parts.items()]


def _recording(arrays: dict[str, Any], name: str) -> Recording:
    if "data" not in arrays:
        raise InputError(f"the array 'data' is missing. A gather holds data, dt, t0 and x; this holds {[*arrays]}.")
    data = frozen(handed_over(arrays["data"]), "data (receivers × samples)", ndim=2)

    def scalar(key: str) -> float | None:
        return float(frozen_column(np.ravel(arrays[key]), key, 1)[0]) if key in arrays else None

    recording = Recording(data, scalar("dt"), None if scalar("timed") == 0 else scalar("t0"))
    recording.form = ".npz"
    recording.virtual = bool(scalar("virtual"))
    if unused := sorted(set(arrays) - _KEYS):
        note(
            "content-unused", f"{name}: these arrays are not part of a record, and were not used: {', '.join(unused)}."
        )
    if scalar("timed") == 0:
        recording.arbitrary_t0 = scalar("t0") or 0.0
    if "x" in arrays:
        x = frozen_column(np.atleast_1d(arrays["x"]), "x (one to each row of data)", len(data))
        recording.receivers = np.column_stack([x, frozen_column(arrays.get("y", 0.0), "y", len(data))])
    if (source_x := scalar("source_x")) is not None:
        recording.source = (source_x, scalar("source_y") or 0.0)
    if "channel" in arrays:
        recording.channel = frozen_column(arrays["channel"], "channel", len(data), np.int64).tolist()
        recording.labels = [float(number) for number in recording.channel]
    if "component" in arrays:
        require_choice(component := str(arrays["component"]), "component", COMPONENTS)
        recording.marks = [component] * len(data)
    if "elevation" in arrays:
        recording.elevation = frozen_column(arrays["elevation"], "elevation (one to each row of data)", len(data))
    recording.source_elevation = scalar("source_elevation")
    if "quantity" in arrays:
        recording.quantities = [str(arrays["quantity"])] * len(data)
    recording.gauge_length = scalar("gauge_length") or 0.0
    if "poles" in arrays:
        zeros, poles = (_roots(arrays.get(key, np.zeros(0)), key) for key in ("zeros", "poles"))
        recording.responses = [Response(zeros, poles, scalar("gain") or 1.0)] * len(data)
    if "gaps" in arrays:
        recording.gaps = [(row[0], row[-1]) for row in frozen(arrays["gaps"], "gaps", ndim=2).tolist()]
    if "findings" in arrays:
        recording.findings = _findings(arrays["findings"])
    return recording


def _roots(values: Any, key: str) -> tuple[complex, ...]:
    if values.dtype.kind not in "fic":
        raise InputError(f"the array '{key}' must hold the complex {key} of the sensors' response, in rad/s.")
    return tuple(map(complex, values.ravel()))


def _findings(rows: Any) -> Findings:
    if rows.dtype.kind != "U" or rows.shape[1:] != (3,):
        raise InputError("the array 'findings' must be text, with a row of code, severity and message for each.")
    return tuple(Finding(*row) for row in rows.tolist())
