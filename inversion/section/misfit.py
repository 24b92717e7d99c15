"""How badly a section explains the shots.

Each shot's source is unknown at every frequency, and is projected out. The other nuisances are unknowns that follow
the ground's: a gain for each station, one shift of all sources along the line, and a further shift of each.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.arrays import Bools, Complexes, Floats
from ..engine.objective import Misfit, Quadratic
from .forward import Forward, Prediction
from .line import Line

_OFFSET_WIDTH = 0.35  # in ln offset, over which the noise is taken to be alike
_MODEL_ERROR = 0.004  # the least variance, as a share of the records' power
_FLOOR = 0.3  # and as a share of the mean variance, so that no misfit can hide behind its own size
_INDEPENDENT = 0.25  # the share of the values that count. The model's errors are alike in neighbouring traces.


class Nuisances(NamedTuple):
    """Their values; or their places among the unknowns."""

    gains: np.ndarray  # ln, by station
    common_shift: np.ndarray  # one value, m
    shifts: np.ndarray  # by source, m

    @classmethod
    def of(cls, m: np.ndarray, line: Line) -> "Nuisances":
        """From the end of all unknowns."""
        own = m[-(line.stations.size + 1 + line.sources.size) :]
        return cls(*np.split(own, [line.stations.size, line.stations.size + 1]))

    def sources(self, line: Line) -> Floats:
        return np.asarray(line.sources + self.common_shift + self.shifts)


def matched(observed: Complexes, motion: Complexes, weight: Floats) -> Complexes:
    """The source that fits best, as frequencies × sources × 1."""
    squared = weight**2 * motion.conj()
    return np.asarray(
        np.sum(squared * observed, -1, keepdims=True) / (np.sum(squared * motion, -1, keepdims=True).real + 1e-300)
    )


def trace_weights(observed: Complexes, used: Bools) -> Floats:
    """They bring every trace that is used to one level: sources × stations."""
    size = np.sqrt(np.mean(np.abs(observed) ** 2, axis=0))
    return np.divide(1.0, size, out=np.zeros(size.shape), where=used & (size > 0))


def _by_offset(power: Floats, offsets: Floats, used: Bools) -> Floats:
    """At each frequency, its mean over the traces with about the same offset."""
    logs = np.log(offsets)
    nodes = np.arange(logs[used].min(), logs[used].max() + _OFFSET_WIDTH, _OFFSET_WIDTH / 2)
    near = np.exp(-(((logs.reshape(-1, 1) - nodes) / _OFFSET_WIDTH) ** 2) / 2) + 1e-12
    counted = near * used.reshape(-1, 1)
    at_nodes = power.reshape(len(power), -1) @ counted / counted.sum(axis=0)
    return np.asarray(at_nodes @ (near / near.sum(axis=1, keepdims=True)).T).reshape(power.shape)


class Matched(NamedTuple):
    prediction: Prediction
    gains: Floats


@dataclass(frozen=True, eq=False)
class LineMisfit(Misfit[Matched]):
    """Arrays are frequencies × sources × stations. `level` is as `trace_weights` gives it, and 0 for unused traces."""

    line: Line
    forward: Forward
    observed: Complexes
    level: Floats
    weight: Floats

    def predict(self, m: Floats, derivatives: bool = True) -> Matched:
        nuisances = Nuisances.of(m, self.line)
        prediction = self.forward.predict(m, nuisances.sources(self.line), derivatives, used=self.level > 0)
        return Matched(prediction, np.exp(nuisances.gains))

    def predict_last(self, m: Floats) -> Matched:
        return self.predict(m, derivatives=False)

    def predicted(self, found: Matched, weight: Floats) -> Complexes:
        """With the sources that fit best under these weights."""
        motion = found.prediction.motion * found.gains
        return np.asarray(matched(self.observed, motion, weight) * motion)

    def cost(self, prediction: Matched) -> float:
        return float(np.sum(np.abs(self.weight * (self.observed - self.predicted(prediction, self.weight))) ** 2))

    def unexplained(self, found: Matched) -> Floats:
        """The share of each shot's energy that is left over, with every trace at one level; NaN if it is not used."""
        left = np.sum(np.abs(self.level * (self.observed - self.predicted(found, self.level))) ** 2, axis=(0, 2))
        total = np.sum(np.abs(self.level * self.observed) ** 2, axis=(0, 2))
        return np.asarray(np.divide(left, total, out=np.full(total.size, np.nan), where=total > 0))

    def reweighted(self, prediction: Matched) -> Self:
        """The variance is that of the residual, by frequency and offset. A bad station or shot has more."""
        used = self.level > 0
        left = np.abs(self.level * (self.observed - self.predicted(prediction, self.weight))) ** 2
        offsets = self.forward.offsets
        variance = _by_offset(left + _MODEL_ERROR * np.abs(self.level * self.observed) ** 2, offsets, used)
        variance = np.maximum(variance, _FLOOR * variance[:, used].mean())
        for axes in ((0, 1), (0, 2)):
            excess = np.sum(left / variance, axes, keepdims=True) / np.maximum(
                len(left) * used[None].sum(axes, keepdims=True), 1
            )
            variance = variance * np.maximum(excess, 1.0)
        return replace(self, weight=self.level * np.sqrt(2 * _INDEPENDENT / variance))

    def _shot(self, found: Matched, shot: int) -> tuple[Any, Any]:
        """One shot's weighted Jacobian, as unknowns × real values, and its residual."""
        motion, by_shift, by_ground = found.prediction
        used = np.flatnonzero(self.level[shot])
        weight = self.weight[:, shot, used]
        observed = self.observed[:, shot, used]
        own = motion[:, shot, used] * found.gains[used]
        source = matched(observed, own, weight)
        predicted = weight * source * own
        scale = (weight * source * found.gains[used]).astype(np.complex64)
        ground = by_ground.shape[1]
        stations = self.line.stations.size
        jacobian = np.zeros((ground + stations + 1 + self.line.sources.size, *own.shape), dtype=np.complex64)
        jacobian[:ground] = by_ground[:, :, shot, used].transpose(1, 0, 2) * scale
        jacobian[ground + used, :, np.arange(used.size)] = predicted.T
        jacobian[[ground + stations, ground + stations + 1 + shot]] = scale * by_shift[:, shot, used]
        unit = (predicted / (np.linalg.norm(predicted, axis=1, keepdims=True) + 1e-300)).astype(np.complex64)
        jacobian -= np.einsum("ufr,fr->uf", jacobian, unit.conj())[:, :, None] * unit  # what the source can take up
        residual = np.ascontiguousarray(weight * observed - predicted)
        return jacobian.reshape(len(jacobian), -1).view(np.float32), residual.ravel().view(np.float64)

    def by_shot(self, found: Matched) -> tuple[Floats, Floats]:
        """The Hessian, and each shot's part of the descent: shots × unknowns."""
        hessian: Any = 0.0
        descents = []
        for shot in np.flatnonzero(self.level.any(axis=1)).tolist():
            jacobian, residual = self._shot(found, shot)
            hessian = hessian + (jacobian @ jacobian.T).astype(np.float64)
            descents.append(jacobian @ residual.astype(np.float32))
        hessian[np.diag_indices_from(hessian)] *= 1 + 1e-5  # more than the rounding of single precision
        return hessian, np.array(descents, dtype=np.float64)

    def linearised(self, m: Floats, prediction: Matched) -> Quadratic:
        hessian, descents = self.by_shot(prediction)
        return Quadratic(hessian, descents.sum(axis=0))
