"""Where the sources were: as stated, or at places that the fit estimates.

A source may have been shifted along the line, and all sources may have been buried. To let sources move, the response
is computed on a fine grid of offsets, and a spline carries it to each trace.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from ...core.arrays import Complexes, Floats
from .forward import Response
from .spectra import Shot, Spectra

_NODES_TO_A_WAVE = 4
_WAVES_SEEN = 30  # a wave has died out after so many wavelengths, so the grid may be coarser far from the source
_NEAREST = 0.3  # m; a source is no point to a geophone that is nearer


class Sources(NamedTuple):
    """Corrections to the stated survey."""

    shifts: Floats  # by position, m along the line
    depth: float = 0.0  # m


class Freedom(NamedTuple):
    """Which corrections of the sources are estimated."""

    shifts: Literal["none", "common", "each"] = "none"
    buried: bool = False


def _grid(shortest: float, furthest: float) -> Floats:
    """Offsets that sample waves down to `shortest`, m, and the near field, which changes as fast as the offset."""
    nodes = [_NEAREST]
    while nodes[-1] < furthest:
        scale = np.clip(shortest, nodes[-1] / _WAVES_SEEN, nodes[-1])
        nodes.append(nodes[-1] + scale / _NODES_TO_A_WAVE)
    return np.array(nodes)


class Survey:
    """The offsets at which the response is computed, and the way from those to each shot's traces.

    Args:
        shortest: the shortest wave, m, if the sources may shift. Otherwise they stay where they were stated.

    Attributes:
        reach: how far a source may shift, m. That is half the length of the line.
    """

    def __init__(self, spectra: Spectra, point: bool, shortest: float | None = None) -> None:
        self.movable = shortest is not None
        self.reach = float(np.ptp(spectra.along)) / 2
        stated: dict[str, Floats] = {}
        for shot in spectra.shots:
            stated[shot.motion] = np.union1d(stated.get(shot.motion, []), np.abs(shot.from_source).round(6))
        self._nodes = stated
        if shortest is not None:
            grid = _grid(shortest, max(offsets[-1] for offsets in stated.values()) + self.reach)
            self._nodes = dict.fromkeys(stated, grid)
            self._spline = make_interp_spline(grid, np.eye(grid.size), k=5)
        counts = [nodes.size for nodes in self._nodes.values()]
        offsets = np.concatenate(list(self._nodes.values()))
        motions = np.repeat(list(stated), counts)
        self.response = Response(spectra.frequency, offsets, spectra.dominant, point, motions, spectra.gauge)

    def _own(self, response: Complexes, shot: Shot) -> Complexes:
        """The columns of the shot's motion."""
        first = int(np.argmax(self.response.motion == shot.motion))
        return response[..., first : first + self._nodes[shot.motion].size]

    def _interpolated(self, response: Complexes, shot: Shot, offsets: Floats, derivative: int) -> Complexes:
        inside = np.clip(offsets, *self._nodes[shot.motion][[0, -1]])
        weights = self._spline(inside, derivative)
        if derivative:
            weights *= (inside == offsets)[:, None]
        own = self._own(response, shot)
        columns = np.ascontiguousarray(own.reshape(-1, own.shape[-1]).T)
        parts = columns.view(columns.real.dtype)  # real and imaginary, side by side
        at_offsets = (weights.astype(parts.dtype) @ parts).view(columns.dtype)
        return np.asarray(at_offsets.T.reshape(*own.shape[:-1], -1))

    def at_traces(self, response: Complexes, shot: Shot, shift: float) -> Complexes:
        """From anything whose last axis is the response's offsets, to the same at the shot's traces."""
        offsets = np.abs(shot.from_source - shift)
        if self.movable:
            return self._interpolated(response, shot, offsets, 0)
        return self._own(response, shot).take(np.searchsorted(self._nodes[shot.motion], offsets.round(6)), axis=-1)

    def by_shift(self, response: Complexes, shot: Shot, shift: float) -> Complexes:
        """The derivative of that by the source's shift."""
        away = shot.from_source - shift
        return np.asarray(-self._interpolated(response, shot, np.abs(away), 1) * np.cos(np.angle(away)))
