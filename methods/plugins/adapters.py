"""Each kind of outside method, as the function that its pipeline calls."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...records import Curve, DispersionImage, Gather
from ..array.pipeline import Noise
from ..measurement import Panel
from ..pair.sasw import Lag
from .guard import guarded, one_of
from .loading import Plugin


def imager(plugin: Plugin, kind: str) -> Callable[..., DispersionImage | Curve]:
    """Of phase or group velocity."""

    @functools.wraps(plugin.function)
    def method(gather: Gather, frequency: Floats, velocity: Floats, **options: Any) -> DispersionImage | Curve:
        def read(result: Any) -> DispersionImage | Curve:
            one_of(
                result,
                np.ndarray | DispersionImage | Curve,
                "a frequencies × velocities array, a DispersionImage or a Curve",
            )
            if isinstance(result, Curve):
                return result.of_kind(kind) if kind == "group" else result
            if isinstance(result, DispersionImage):
                return replace(result, kind=kind) if kind == "group" else result
            return DispersionImage(frequency, velocity, result, kind)

        return guarded(plugin, options, read, gather, frequency, velocity)

    return method


def pair_method(plugin: Plugin) -> Callable[..., Lag]:
    @functools.wraps(plugin.function)
    def method(blows: Sequence[Gather], frequency: Floats, **options: Any) -> Lag:
        def read(result: Any) -> Lag:
            wanted = "two real arrays, the phase lag and its std, with a value for each frequency"
            parts = [np.asarray(part) for part in one_of(result, tuple | list, wanted)]
            if len(parts) != 2 or any(part.shape != frequency.shape or part.dtype.kind not in "fi" for part in parts):
                raise ValueError(f"it should return {wanted}.")
            if (parts[1] <= 0).any():
                raise ValueError("its std must be above 0, since the unwrapping weighs the lags by it.")
            known = np.isfinite(parts[0]) & np.isfinite(parts[1])
            phase = np.angle(np.exp(1j * np.where(known, parts[0], 0.0)))
            return Lag(phase, np.where(known, parts[1], np.inf), {})

        return guarded(plugin, options, read, list(blows), frequency)

    return method


def array_method(plugin: Plugin) -> Callable[..., Panel]:
    @functools.wraps(plugin.function)
    def method(noise: Noise, **options: Any) -> Panel:
        records, frequency = [*noise.records, *noise.along_y], noise.frequencies(noise.usual_window())
        curve = guarded(plugin, options, lambda result: one_of(result, Curve, "a Curve"), records, frequency)
        return Panel(noise.records[0], None, curve)

    return method
