"""What a three-component station adds to the picks: an H/V peak, an ellipticity curve, or both."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ...modeling.ground.water import drained
from ...records import Ellipticity
from .ellipticity import angle_covariance, angles_of
from .resonance import resonance


class Station(NamedTuple):
    """Its values are the ellipticity's angles, followed by ln of the peak's frequency."""

    ellipticity: Ellipticity | None
    peak: float | None  # Hz
    peak_std: float

    @property
    def values(self) -> Floats:
        angles = np.arctan(self.ellipticity.ratio) if self.ellipticity else np.zeros(0)
        return np.asarray(np.append(angles, np.log([self.peak] if self.peak else [])))

    @property
    def covariance(self) -> Floats:
        blocks = [angle_covariance(self.ellipticity)] if self.ellipticity else []
        if self.peak:
            blocks.append(np.array([[self.peak_std**2]]))
        return np.asarray(block_diag(*blocks))

    @property
    def lowest(self) -> float:
        """Of its frequencies, Hz."""
        return float(min(self.peak or np.inf, self.ellipticity.frequency.min() if self.ellipticity else np.inf))

    def predicted(self, model: LayeredModel, step: float) -> tuple[Floats, Floats]:
        """Its values, and their kernels as in `Prediction`, for the layers below any water."""
        ground = drained(model)
        values = []
        kernels = []
        if self.ellipticity:
            angles, slopes = angles_of(model, self.ellipticity.frequency, step)
            values += list(angles)
            kernels += list(slopes[:, :, -len(ground) :])
        if self.peak:
            found = resonance(ground, self.peak)
            values.append(found.value)
            kernels.append(found.kernels)
        return np.array(values), np.array(kernels)
