"""Latitude and longitude: as people write them, and as metres east and north."""

import re

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError

Origin = tuple[float, float]  # latitude and longitude

_DEGREES_ACROSS = 0.05  # an array that spans less, far from the origin, is not in metres
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?)\s*{_PART}(?:[\s°º˚:D도度]+{_PART}(?:[\s'′’:M분分]+{_PART})?)?[\s°º˚'′’\"″”도度분分초秒]*([NSEW]?)"
)


def degrees_of(cell: str, hemispheres: str) -> float | None:
    """Such as `41.25 S`, or `174°46'30"E`. `hemispheres` are the positive one and the negative one."""
    found = _ANGLE.fullmatch(cell.upper().replace("−", "-").strip())
    if not found:
        return None
    before, *parts, after = found.groups("")
    degrees, minutes, seconds = (float(part.replace(",", ".") or 0) for part in parts)
    sign = before + after
    if sign not in ("", "+", "-", *hemispheres) or minutes >= 60 or seconds >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign in ("-", hemispheres[1]) else 1)


def look_like_degrees(positions: Floats) -> bool:
    """Of rows of two coordinates, in either order."""
    size = np.abs(positions).max(axis=0)
    return bool(1 < size.max() <= 360 and size.min() <= 90 and 0 < np.ptp(positions, axis=0).max() < _DEGREES_ACROSS)


def origin_near(latitude: Floats, longitude: Floats) -> Origin:
    """The tenth of a degree that is nearest to the first point, so that the files of one site share it."""
    return round(float(latitude[0]), 1), round(float(longitude[0]), 1)


def projected(latitude: Floats, longitude: Floats, origin: Origin | None = None) -> Floats:
    """Metres east and north of the origin, on WGS 84. Distances are true, as a map grid's are not."""
    from pyproj import Proj

    if not ((np.abs(latitude) <= 90).all() and (np.abs(longitude) <= 360).all()):
        raise InputError("a latitude is beyond 90° or a longitude beyond 360°. Check that the two are not swapped.")
    lat_0, lon_0 = origin or origin_near(latitude, longitude)
    plane = Proj(proj="aeqd", lat_0=lat_0, lon_0=lon_0, ellps="WGS84")
    return np.column_stack(plane(longitude, latitude))
