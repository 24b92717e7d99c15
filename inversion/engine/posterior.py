"""The posterior of a linearised problem, in its two equivalent forms. Both are dense.

G is the Jacobian, C_m the prior's covariance and C_d the noise's. The resolution matrix R says how the estimate
averages the truth: a change δm of the true unknowns changes the estimate by R δm.
"""

import numpy as np

from ...core.arrays import Floats


def ln_det(matrix: Floats) -> float:
    return float(np.linalg.slogdet(matrix)[1])


def minus_2_ln_gaussian(residual: Floats, covariance: Floats) -> float:
    """−2 ln of a Gaussian density, without the ln 2π of each value."""
    return float(residual @ np.linalg.solve(covariance, residual)) + ln_det(covariance)


class DataSpacePosterior:
    """From G, C_m and C_d. It suits few data, and never inverts the prior.

    A `residual` is the data minus their linearised prediction at the prior's mean.
    """

    def __init__(self, jacobian: Floats, prior: Floats, noise: Floats) -> None:
        self._jacobian = jacobian
        self._prior = prior
        self._cross_covariance = jacobian @ prior
        self._data_covariance = self._cross_covariance @ jacobian.T + noise

    def gain(self) -> Floats:
        """C_m Gᵀ (G C_m Gᵀ + C_d)⁻¹. The posterior's mean is the prior's, plus this times the residual."""
        return np.linalg.solve(self._data_covariance, self._cross_covariance).T

    def resolution(self) -> Floats:
        return self.gain() @ self._jacobian

    def covariance(self) -> Floats:
        covariance = self._prior - self.resolution() @ self._prior
        return (covariance + covariance.T) / 2

    def updated(self, mean: Floats, residual: Floats) -> tuple[Floats, Floats]:
        """The posterior's mean and covariance, from the prior's `mean`."""
        gain = self.gain()
        return mean + gain @ residual, self._prior - gain @ self._cross_covariance

    def minus_2_ln_evidence(self, residual: Floats) -> float:
        return minus_2_ln_gaussian(residual, self._data_covariance)

    def ln_det_data_covariance(self) -> float:
        """−2 ln evidence is the least cost plus this, which charges for each unknown that the data decide."""
        return ln_det(self._data_covariance)


class ModelSpacePosterior:
    """From the misfit's Hessian Gᵀ C_d⁻¹ G and the prior's precision C_m⁻¹. It suits many data, and never needs G."""

    def __init__(self, misfit_hessian: Floats, prior_precision: Floats) -> None:
        self._misfit_hessian = misfit_hessian
        self._covariance = np.linalg.inv(misfit_hessian + prior_precision)

    def covariance(self) -> Floats:
        return self._covariance

    def resolution(self) -> Floats:
        return self._covariance @ self._misfit_hessian
