"""Energy against frequency and velocity."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, frozen, require_positive
from ..core.errors import InputError


@dataclass(frozen=True, eq=False)
class DispersionImage:
    """A read-only dispersion image.

    Attributes:
        frequency: ascending, Hz.
        velocity: ascending, m/s.
        amplitude: frequencies × velocities, not negative. A frequency at which the method failed is all NaN.
        kind: "phase" or "group".
    """

    frequency: Floats
    velocity: Floats
    amplitude: Floats
    kind: str = "phase"

    def __post_init__(self) -> None:
        for name in ("frequency", "velocity"):
            axis = frozen(getattr(self, name), name)
            require_positive(axis, name)
            if axis.size == 0 or (np.diff(axis) <= 0).any():
                raise InputError(f"an image's {name} must be ascending and not empty.")
            object.__setattr__(self, name, axis)
        amplitude = frozen(self.amplitude, "amplitude", ndim=2)
        shape = (self.frequency.size, self.velocity.size)
        if amplitude.shape != shape:
            raise InputError(f"amplitude has shape {amplitude.shape}, but frequencies × velocities is {shape}.")
        if (amplitude < 0).any() or np.isinf(amplitude).any():
            raise InputError("an image's amplitude must be finite and not negative.")
        if self.kind not in ("phase", "group"):
            raise InputError(f"kind is '{self.kind}'. Choose from: phase, group.")
        object.__setattr__(self, "amplitude", amplitude)

    def normalised(self) -> Floats:
        """The amplitude, with each frequency scaled to a maximum of 1."""
        peak = self.amplitude.max(axis=1, keepdims=True)
        return np.asarray(self.amplitude / np.where(peak > 0, peak, 1.0))
