"""Column headings as people write them: what each names, and in which unit."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

FOOT = 0.3048

# Factors to SI, under spellings that `squash` has reduced to letters and digits.
LENGTH = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), FOOT),
    "km": 1e3,
    "cm": 1e-2,
    "mm": 1e-3,
}
TIME = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec"), 1e-6),
}
VELOCITY = {
    length + per: factor for length, factor in LENGTH.items() for per in ("s", "sec", "s1", "ps", "pers", "persecond")
} | {"fps": FOOT}
SLOWNESS = {time + length: TIME[time] / LENGTH[length] for time in TIME for length in LENGTH} | {"sm1": 1.0}
FREQUENCY = {"hz": 1.0, "1s": 1.0, "khz": 1e3, "rads": 1 / (2 * math.pi)}
DENSITY = {
    **dict.fromkeys(("kgm3", "kgm", "kgperm3"), 1.0),  # a legacy code page may have lost the exponent
    **dict.fromkeys(("gcm3", "gcm", "gcc", "gmcc", "gml", "tm3", "mgm3", "kgl", "kgdm3"), 1e3),
    **dict.fromkeys(("pcf", "lbft3"), 16.018463),
}
RATIO = {"1": 1.0, "ratio": 1.0, "pct": 0.01, "percent": 0.01}

_BRACKETED = re.compile(r"(.*?)[(\[{]([^(\[{]*)[)\]}]\s*")


@dataclass(frozen=True)
class Column:
    """A quantity's accepted names, and the factor to SI of each accepted unit."""

    names: str  # squashed spellings, separated by spaces
    units: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Heading:
    """A recognised heading. `factor` is None where the unit is absent, or present but unknown."""

    key: str
    name: str
    unit: str
    factor: float | None


def squash(text: str) -> str:
    """Lower-case letters and digits only, so that `Vs (m/s)`, `vs_m_s` and `V_S [m/s]` are alike."""
    text = unicodedata.normalize("NFKC", text).lower().replace("%", "pct")
    return "".join(c for c in text if c.isalnum() and (c.isascii() or c in "ρνλσμ"))


def recognise(text: str, columns: Mapping[str, Column]) -> Heading | None:
    whole = squash(text)
    bracketed = _BRACKETED.fullmatch(text)
    for key, column in columns.items():
        if whole in column.names.split():
            return Heading(key, whole, "", None)
    if bracketed:
        stem, unit = squash(bracketed[1]), squash(bracketed[2])
        for key, column in columns.items():
            if stem in column.names.split():
                return Heading(key, stem, bracketed[2].strip() if unit else "", column.units.get(unit))
    # The unit follows a separator, so that `vsm` is not Vs in metres; the longest name wins.
    for separator in reversed(list(re.finditer(r"[\s_,/(\[.-]+(?:in\s+)?", text))):
        stem, unit = squash(text[: separator.start()]), squash(text[separator.end() :])
        for key, column in columns.items():
            if stem in column.names.split() and unit in column.units:
                return Heading(key, stem, unit, column.units[unit])
    return None
