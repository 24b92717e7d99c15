"""Factors to SI, under spellings that `unit_key` has reduced to letters and digits."""

import math

from .words import words_of

FOOT = 0.3048
_GRAVITY = 9.80665

LENGTH = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), FOOT),
    **dict.fromkeys(("usft", "ftus"), 1200 / 3937),
    **dict.fromkeys(("km", "kilometers", "kilometres"), 1e3),
    **dict.fromkeys(("cm", "centimeters", "centimetres"), 1e-2),
    **dict.fromkeys(("inch", "inches"), FOOT / 12),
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
FREQUENCY = {"hz": 1.0, "cps": 1.0, "1s": 1.0, "khz": 1e3, "rads": 1 / (2 * math.pi)}
DENSITY = {
    **dict.fromkeys(("kgm3", "kgm", "kgperm3"), 1.0),  # a legacy code page may have lost the exponent
    **dict.fromkeys(("gcm3", "gcm", "gcc", "gmcc", "gml", "tm3", "tfm3", "mgm3", "kgl", "kgdm3"), 1e3),
    **dict.fromkeys(("pcf", "lbft3"), 16.018463),
    "knm3": 1e3 / _GRAVITY,
}
RATIO = {"1": 1.0, "ratio": 1.0, "pct": 0.01, "percent": 0.01}
DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd", "decimaldegrees", "dms", "wgs84"), 1.0)
ANY_UNIT = {*LENGTH, *TIME, *VELOCITY, *SLOWNESS, *FREQUENCY, *DENSITY, "pct"}


def unit_key(text: str) -> str:
    return "".join(words_of(text))
