"""The SESAME ASCII format: one three-component station, below lines of KEY = value."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ...core.errors import InputError
from ...core.findings import note
from ..tables.cells import number
from ..tables.lines import Line
from ..tables.numeric import numeric_table
from ..tables.sources import parsed
from .components import MARKS
from .recording import Recording

_USUAL = ("z", "north", "east")  # the order that the format prescribes
_AZIMUTHS = {"north": 0.0, "east": 90.0}


def is_saf(content: bytes) -> bool:
    return b"SESAME ASCII" in content[:200].upper()


def _number(header: dict[str, str], key: str, default: float | None = None) -> float:
    text = header.get(key, "")
    value = number(text, "," if "," in text else ".") if text else default
    if value is None:
        raise InputError(f"its header {key} is '{text:.40}', and a number is needed.")
    return value


def _clock(text: str) -> float:
    """From year, month, day, hour, minute and second."""
    try:
        *parts, second = re.findall(r"\d+(?:\.\d*)?", text)
        year, month, day, hour, minute = map(int, parts)
        return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + float(second)
    except ValueError:
        raise InputError(f"its START_TIME is '{text:.40}'. Write it like 2024 05 01 10 00 00.000") from None


def _pieces(lines: Sequence[Line], name: str) -> list[Recording]:
    end = next((n for n, line in enumerate(lines) if line.text.startswith("####")), None)
    if end is None:
        raise InputError("no line of #### ends its SESAME header. It may be truncated.")
    entries = (line.text.partition("#")[0].partition("=") for line in lines[:end])
    header = {key.strip().upper(): value.strip() for key, _, value in entries}
    table = numeric_table(lines[end + 1 :])
    if len(table.rows[0]) != len(_USUAL):
        raise InputError(f"it has {len(table.rows[0])} columns of samples, and the SESAME format has three.")
    if (promised := _number(header, "NDAT", len(table.rows))) != len(table.rows):
        note("traces-missing", f"{name}: its header promises {promised:.0f} samples, and it holds {len(table.rows)}.")
    if (rate := _number(header, "SAMP_FREQ")) <= 0:
        raise InputError(f"its SAMP_FREQ is {rate:g} Hz.")
    clock = _clock(header["START_TIME"]) if header.get("START_TIME") else None
    station = header.get("STA_CODE") or name
    pieces = []
    for column, usual in enumerate(_USUAL):
        mark = MARKS.get(re.sub(r"[^a-z]", "", header.get(f"CH{column}_ID", "").lower()), usual)
        piece = Recording(
            np.array([table.column(column)]),
            1 / rate,
            stations=[station],
            marks=[mark],
            clock=clock,
            trace_id=f".{station.replace('.', '_')}..SA{mark[0].upper()}",
            form="SESAME ASCII",
        )
        turn = _number(header, "NORTH_ROT", 0.0)
        pieces.append(piece.pointing(_AZIMUTHS[mark] + turn, 0.0) if mark in _AZIMUTHS else piece)
    return pieces


def read_saf(content: bytes, name: str, encoding: str | None = None) -> list[Recording]:
    return parsed(content, name, _pieces, encoding)
