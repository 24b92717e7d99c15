"""Places on sloping ground, laid out flat so that the distances between them are those along the ground."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Complexes, Floats

_STRAIGHT = 0.05  # a line's width over its length
_NODES = 200
# A surface wave does not follow bumps that are much shorter than itself, nor the scatter of surveyed heights. So the
# surface is smoothed over this share of the line's length, and over at least this many spacings.
_SMOOTH_SHARE, _SMOOTH_SPACINGS = 0.03, 1.5


class Flattened(NamedTuple):
    """Each place is x + iy, m."""

    receivers: Complexes
    source: complex | None


def as_complex(places: Floats) -> Complexes:
    """From rows of x and y."""
    return np.asarray(places[:, 0] + 1j * places[:, 1])


def _axis(places: Complexes) -> complex:
    """The direction in which they are spread furthest."""
    return complex(np.exp(0.5j * np.angle(np.sum((places - places.mean()) ** 2))))


def is_line(places: Complexes) -> bool:
    turned = places / _axis(places)
    return bool(np.ptp(turned.imag) <= _STRAIGHT * np.ptp(turned.real))


def _surface(along: Floats, elevation: Floats) -> tuple[Floats, Floats, Floats]:
    """Even nodes along a line, with the height and the slope there of a straight line through the nearby receivers."""
    nodes = np.linspace(along.min(), along.max(), _NODES)
    widest = np.diff(np.sort(along)).max()
    width = max(
        _SMOOTH_SHARE * np.ptp(along), _SMOOTH_SPACINGS * np.ptp(along) / (np.unique(along).size - 1), widest / 2
    )
    weight = np.exp(-(((along - nodes[:, None]) / width) ** 2) / 2)
    weight /= weight.sum(axis=1, keepdims=True)
    apart = along - (weight @ along)[:, None]
    slope = (weight * apart) @ elevation / np.sum(weight * apart**2, axis=1)
    return nodes, weight @ elevation + slope * (nodes - weight @ along), slope


def expected_elevation(places: Complexes, elevation: Floats, at: complex) -> float:
    """Of the ground at another place, m, if it goes on as it does under the receivers."""
    if not np.ptp(places.real) and not np.ptp(places.imag):
        return float(elevation.mean())
    if not is_line(places):
        return float(elevation.mean() + (_gradient(places, elevation).conjugate() * (at - places.mean())).real)
    axis = _axis(places)
    nodes, height, slope = _surface((places / axis).real, elevation)
    wanted = (at / axis).real
    inside = np.clip(wanted, nodes[0], nodes[-1])
    return float(np.interp(inside, nodes, height) + np.interp(inside, nodes, slope) * (wanted - inside))


def _gradient(places: Complexes, elevation: Floats) -> complex:
    """Of the plane that fits best."""
    apart = places - places.mean()
    by_x, by_y = np.linalg.lstsq(np.column_stack([apart.real, apart.imag]), elevation - elevation.mean())[0]
    return complex(by_x, by_y)


def _plane_flattened(places: Complexes, elevation: Floats, source: complex | None) -> Flattened:
    """Stretched along the dip, about their middle."""
    gradient = _gradient(places, elevation)
    dip = np.exp(1j * np.angle(gradient))
    every = np.append(places, source or 0) - places.mean()
    moved = places.mean() + every + dip * (every / dip).real * (np.hypot(1, abs(gradient)) - 1)
    return Flattened(moved[:-1], None if source is None else complex(moved[-1]))


def _line_flattened(places: Complexes, elevation: Floats, source: complex | None, height: float | None) -> Flattened:
    """Unrolled about its middle. The ground runs straight from its end to a source beyond that."""
    axis = _axis(places)
    along = (places / axis).real
    nodes, surface, _ = _surface(along, elevation)
    path = np.append(0.0, np.cumsum(np.hypot(np.diff(nodes), np.diff(surface))))
    path += (nodes[0] + nodes[-1] - path[-1]) / 2
    receivers = places + axis * (np.interp(along, nodes, path) - along)
    if source is None:
        return Flattened(receivers, None)
    wanted = (source / axis).real
    inside = np.clip(wanted, nodes[0], nodes[-1])
    height = expected_elevation(places, elevation, source) if height is None else height
    beyond = np.sign(wanted - inside) * np.hypot(wanted - inside, height - np.interp(inside, nodes, surface))
    return Flattened(receivers, complex(source + axis * (np.interp(inside, nodes, path) + beyond - wanted)))


def flattened(places: Complexes, elevation: Floats, source: complex | None, height: float | None) -> Flattened:
    """A line is unrolled, and an array is taken to lie on one plane. `height` is the source's elevation, if known."""
    if np.ptp(places.real) or np.ptp(places.imag):
        if is_line(places):
            return _line_flattened(places, elevation, source, height)
        return _plane_flattened(places, elevation, source)
    if source is None or height is None or source == places[0]:
        return Flattened(places, source)
    level = source - places[0]
    return Flattened(places, complex(places[0] + level * np.hypot(1, (height - elevation[0]) / abs(level))))
