"""Energy against frequency and velocity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats, frozen, require_positive
from ..core.display import Facts, brief, span
from ..core.errors import InputError


@brief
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

    def _facts(self) -> Facts:
        return {
            "frequency": f"{self.frequency.size} values, {span(self.frequency, 'Hz')}",
            f"{self.kind} velocity": f"{self.velocity.size} values, {span(self.velocity, 'm/s')}",
        }

    def normalised(self) -> Floats:
        """The amplitude, with each frequency scaled to a maximum of 1."""
        peak = self.amplitude.max(axis=1, keepdims=True)
        return np.asarray(self.amplitude / np.where(peak > 0, peak, 1.0))


def mean_image(images: Sequence[DispersionImage]) -> DispersionImage | None:
    """On the axes of the first, after each frequency of each is scaled to its peak. One image is left as it is."""
    if len(images) < 2:
        return images[0] if images else None
    first = images[0]
    alike = [
        image.normalised()
        for image in images
        if np.array_equal(image.frequency, first.frequency) and np.array_equal(image.velocity, first.velocity)
    ]
    return replace(first, amplitude=np.mean(alike, axis=0))
