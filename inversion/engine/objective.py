"""What is minimised: a data misfit plus a prior."""

from abc import ABC, abstractmethod
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np
import scipy

from ...core.arrays import Floats

# A symmetric NumPy array, SciPy sparse array or `LinearOperator`. The loop only adds these, scales them and applies
# them to vectors. Dense and sparse arrays can be mixed; if one is an operator, all must be.
Matrix: TypeAlias = Any

P = TypeVar("P")  # what a misfit keeps of one run of its forward model

_JITTER = 1e-9  # a variance, far below that of any unknown


class Quadratic(NamedTuple):
    """A cost near some unknowns. After a step s, it has fallen by 2 s·descent − s·hessian·s.

    Attributes:
        hessian: Gauss-Newton's, of half the cost. For Gaussian noise it is Gᵀ C_d⁻¹ G.
        descent: minus the gradient of half the cost. For Gaussian noise it is Gᵀ C_d⁻¹ (d − g(m)).
    """

    hessian: Matrix
    descent: Floats

    def plus(self, other: "Quadratic") -> "Quadratic":
        return Quadratic(self.hessian + other.hessian, self.descent + other.descent)

    def fall(self, step: Floats) -> float:
        return float(2 * step @ self.descent - step @ (self.hessian @ step))


class Misfit(ABC, Generic[P]):
    """How badly the unknowns `m` explain the data."""

    @abstractmethod
    def predict(self, m: Floats) -> P:
        """Run the forward model. The result should hold whatever `cost` and `linearised` can reuse."""

    def predict_last(self, m: Floats) -> P:
        """The same for the last step, which is never linearised. A misfit may save work here."""
        return self.predict(m)

    @abstractmethod
    def cost(self, prediction: P) -> float: ...

    @abstractmethod
    def linearised(self, m: Floats, prediction: P) -> Quadratic: ...

    def reweighted(self, prediction: P) -> Self:
        """The misfit that judges the steps from this prediction. A robust one gives its outliers less weight here."""
        return self


class Prior(Protocol):
    """How improbable the unknowns `m` are before the data are seen."""

    def cost(self, m: Floats) -> float: ...

    def linearised(self, m: Floats) -> Quadratic: ...


class State(NamedTuple, Generic[P]):
    """Some unknowns, with their prediction and their cost."""

    m: Floats
    prediction: P
    misfit_cost: float
    prior_cost: float

    @property
    def cost(self) -> float:
        return self.misfit_cost + self.prior_cost


def state_at(m: Floats, misfit: Misfit[P], prior: Prior, is_last: bool = False) -> State[P]:
    prediction = misfit.predict_last(m) if is_last else misfit.predict(m)
    return State(m, prediction, misfit.cost(prediction), prior.cost(m))


def definite(covariance: Floats) -> Floats:
    """The covariance with a little added to its diagonal, so that it can be factorised even if it is singular."""
    return covariance + _JITTER * np.eye(len(covariance))


class GaussianPrior(NamedTuple):
    mean: Floats
    precision: Matrix  # the inverse of the covariance

    @staticmethod
    def from_covariance(mean: Floats, covariance: Floats) -> "GaussianPrior":
        return GaussianPrior(
            mean, scipy.linalg.cho_solve(scipy.linalg.cho_factor(definite(covariance)), np.eye(mean.size))
        )

    def cost(self, m: Floats) -> float:
        change = m - self.mean
        return float(change @ (self.precision @ change))

    def linearised(self, m: Floats) -> Quadratic:
        return Quadratic(self.precision, -(self.precision @ (m - self.mean)))


class GaussianNoise:
    """The arithmetic of a misfit whose errors have a dense covariance. A residual is observed minus predicted."""

    def __init__(self, covariance: Floats) -> None:
        self.covariance = covariance
        self._factor = scipy.linalg.cho_factor(covariance)

    def cost(self, residual: Floats) -> float:
        return float(residual @ scipy.linalg.cho_solve(self._factor, residual))

    def linearised(self, residual: Floats, jacobian: Floats) -> Quadratic:
        """`jacobian` is of the prediction, as data × unknowns."""
        weighted = scipy.linalg.cho_solve(self._factor, jacobian)
        return Quadratic(jacobian.T @ weighted, weighted.T @ residual)
