"""Draws from the posterior of a fit of records, each brought to have the fit's own dispersion curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ...modeling import LayeredModel
from ...records import Curve
from .. import rock
from ..engine.limits import Clip
from ..engine.objective import Misfit, Quadratic, definite
from ..engine.steps import StepControl
from ..ensemble import Pull, allowed_misfit, members_of
from ..estimate import deviations
from .appraisal import Appraisal
from .layers import KINDS, RATIO, VS, Layers, ratio_logit
from .options import FitOptions
from .refining import Fit
from .result import mode_kernels

_MOST_POINTS = 40
_MISSING = 3.0  # standard deviations, by which a point is taken to be off if the model lacks its mode


@dataclass(frozen=True)
class _CurveMisfit(Misfit[tuple[Floats, Floats]]):
    """A prediction is the residuals and their kernels, both over the curve's uncertainty."""

    layers: Layers
    curve: Curve
    dominant: float  # Hz, at which the unknowns' velocities hold

    def predict(self, m: Floats) -> tuple[Floats, Floats]:
        model = LayeredModel(*self.layers.materials(m))
        residuals = []
        kernels = []
        for (wave, _, mode), branch in self.curve.branches():
            velocity, by = mode_kernels(model, branch.frequency, mode, wave, self.dominant)
            std = branch.std / branch.velocity
            residuals.append(np.nan_to_num(np.log(branch.velocity / velocity) / std, nan=_MISSING))
            kernels.append(np.nan_to_num(by / std[:, None]))
        return np.concatenate(residuals), np.vstack(kernels)

    def cost(self, prediction: tuple[Floats, Floats]) -> float:
        return float(prediction[0] @ prediction[0])

    def linearised(self, m: Floats, prediction: tuple[Floats, Floats]) -> Quadratic:
        residual, kernels = prediction
        jacobian = kernels @ self.layers.in_logarithms(m).T
        return Quadratic(jacobian.T @ jacobian, jacobian.T @ residual)


def _judged(prediction: tuple[Floats, Floats]) -> float:
    residual, _ = prediction
    return np.inf if (residual == _MISSING).any() else float(np.sqrt(np.mean(residual**2)))


def _drawn(fit: Fit, appraisal: Appraisal, rng: np.random.Generator) -> Floats:
    """The ground's unknowns, perhaps with rock below the depths that were measured."""
    layers = fit.problem.layers
    m = fit.state.m[: layers.size] + deviations(appraisal.covariance, 1, rng)[0]
    odds = np.append(rock.chances_below(fit.ground.top, appraisal.resolved[1]), 1.0)
    layer = rng.choice(odds.size, p=odds / odds.sum())
    if layer < layers.count:
        rows = m.reshape(KINDS, -1)
        below = rock.under(fit.ground.top, fit.ground.vs, int(layer))
        rows[VS, layer:] = rng.multivariate_normal(below.mean, below.covariance)
        rows[RATIO, layer:] = ratio_logit(rock.VP_OVER_VS**-2)
    return np.asarray(np.clip(m, layers.low, layers.high))


def ensemble_of(
    fits: Sequence[tuple[Fit, Appraisal]], curve: Curve, reference: float, options: FitOptions, progress: Progress
) -> tuple[LayeredModel, ...]:
    """`fits` are the best and its rivals, and `curve` is the best's. Velocities are those at `reference`, Hz."""
    curve = curve.select(np.arange(0, len(curve), len(curve) // _MOST_POINTS + 1))
    most = allowed_misfit(0.0)

    def draw(rng: np.random.Generator) -> LayeredModel | None:
        fit, appraisal = fits[int(rng.integers(len(fits)))]
        layers = fit.problem.layers
        dominant = fit.problem.spectra.dominant
        m = _drawn(fit, appraisal, rng)
        if len(curve):
            metric = np.linalg.inv(definite(appraisal.covariance))
            control = StepControl(metric, layers.longest_step, Clip(layers.low, layers.high), solve=np.linalg.solve)
            pulled = Pull(_CurveMisfit(layers, curve, dominant), _judged, control).fitting(m, most)
            if pulled is None:
                return None
            m = pulled
        return LayeredModel(*layers.materials(m).at(reference / dominant), reference_frequency=reference)

    return members_of(draw, options.ensemble, options.seed, progress)
