"""The files of fibre-optic interrogators (DAS), through DASCore."""

import io
import pickle
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from .recording import Recording, trace_block

_HDF5, _TDMS = b"\x89HDF\r\n\x1a\n", b"TDSm"
# By DASCore's data type. An interrogator's optical phase is in proportion to the strain.
_QUANTITIES = {
    "strain": "strain",
    "phase": "strain",
    "strain_rate": "strain-rate",
    "phase_rate": "strain-rate",
    "velocity": "velocity",
}
_HARMLESS = {("_codecs", "encode"), ("numpy", "scalar"), ("numpy", "dtype")}


def is_fibre_file(content: bytes) -> bool:
    return content.startswith((_HDF5, _TDMS))


def _recording(patch: Any) -> Recording:
    import dascore

    if set(patch.dims) != {"distance", "time"}:
        raise InputError(f"its axes are {' and '.join(patch.dims)}, and distance and time are needed.")
    patch = patch.transpose("distance", "time")
    if patch.get_coord("distance").units is not None:
        patch = patch.convert_units(distance="m")
    time = patch.get_coord("time")
    distance = np.asarray(patch.get_array("distance"), dtype=float)
    recording = Recording(trace_block(list(patch.data)), form="fibre", marks=["x"] * distance.size)
    recording.receivers = np.column_stack([distance, 0 * distance])
    recording.quantities = [_QUANTITIES.get(patch.attrs.data_type, "strain-rate")] * distance.size
    if time.step is None:
        recording.faults["dt"] = "its samples are not evenly spaced in time."
    else:
        recording.dt = float(dascore.to_float(time.step))
    gauge = patch.attrs.get("gauge_length")
    if gauge is not None and float(gauge) > 0:
        unit = dascore.get_quantity(patch.attrs.get("gauge_length_units") or "m")
        recording.gauge_length = float(gauge) * float(unit.to("m").magnitude)
    return recording


class _PlainValues(pickle.Unpickler):
    """DASCore's own format pickles its axes. Any other pickle could run code, and is not loaded."""

    def find_class(self, module: str, name: str) -> Any:
        if (module.partition(".")[0], name) not in _HARMLESS:
            raise pickle.UnpicklingError(f"{module}.{name} is no plain value")
        return super().find_class(module, name)


def _patches(path: Path, is_tdms: bool) -> list[Any]:
    """TDMS is named, since DASCore would otherwise try the file as a pickle too."""
    from unittest import mock

    import dascore

    with mock.patch("tables.ptpickle.loads", lambda content, **_: _PlainValues(io.BytesIO(content)).load()):
        return list(dascore.read(path, file_format="TDMS" if is_tdms else None))


def read_fibre(content: bytes, name: str) -> list[Recording]:
    """Each unbroken stretch of time is a record. No such format gives a source, or the time of a shot."""
    if not find_spec("dascore"):
        raise InputError("reading a fibre's file needs DASCore. Install it with: pip install '.[fibre]'")
    with tempfile.TemporaryDirectory() as folder:  # DASCore reads only from a path, and the content may be unzipped
        path = Path(folder) / "record"
        path.write_bytes(content)
        try:
            patches = _patches(path, content.startswith(_TDMS))
        except MemoryError:
            raise
        except Exception as error:  # of DASCore, or of the libraries under it
            raise InputError(f"DASCore cannot read it as a fibre's record ({error!s:.150}).") from None
    if not patches:
        raise InputError("the file holds no seismic traces.")
    recordings = list(map(_recording, patches))
    for number, recording in enumerate(recordings if len(recordings) > 1 else [], 1):
        recording.part = f"record {number}"
    return recordings
