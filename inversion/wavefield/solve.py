"""Spectra and their prior as a problem for the least-squares engine."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ..engine.limits import Clip
from ..engine.loop import Outcome, Stopping, minimise
from ..engine.objective import State, state_at
from ..engine.posterior import ln_det
from ..engine.steps import DampingRules, StepControl
from .forward import Materials, Response
from .layers import Layers
from .misfit import Match, SpectralMisfit
from .noise import Noise
from .nuisance import DEPTH, Nuisance
from .prior import GroundPrior, JointPrior
from .ridges import RidgeMisfit
from .spectra import Spectra
from .survey import Survey

FitState = State[list[Match]]
Solution = Outcome[list[Match]]

_DAMPING_RULES = DampingRules(most_solves=12)


@dataclass(frozen=True)
class Problem:
    """The unknowns `m` are the ground's, and then the nuisance's. The first seven fields are `SpectralMisfit`'s."""

    spectra: Spectra
    survey: Survey
    response: Response
    layers: Layers
    nuisance: Nuisance
    noise: list[Noise]
    wavenumber: Floats
    sizes: Floats  # the standard deviation of each kind of nuisance
    noise_inflation: float = 1.0  # how many times less the records count; the noise's weights hold it already

    @property
    def size(self) -> int:
        """How many of the unknowns are the ground's."""
        return self.layers.size

    @property
    def misfit(self) -> SpectralMisfit:
        return SpectralMisfit(
            self.spectra, self.survey, self.response, self.layers, self.nuisance, self.noise, self.wavenumber
        )

    @cached_property
    def prior(self) -> JointPrior:
        """Inflated noise loosens the nuisance's prior halfway. Left as it is, that prior would hide real change along
        the line; loosened as much as the records are, it would let false ground fit."""
        nuisance_precision = self.sizes[self.nuisance.kinds] ** -2 / np.sqrt(self.noise_inflation)
        return JointPrior(
            GroundPrior(self.layers, self.noise_inflation),
            RidgeMisfit(self.spectra.ridges, self.layers),
            nuisance_precision,
        )

    def ground(self, m: Floats) -> Materials:
        return self.layers.materials(m[: self.size])

    def state(self, m: Floats) -> FitState:
        return state_at(m, self.misfit, self.prior)

    def _step_control(self, prior: JointPrior, m: Floats) -> StepControl:
        """Only the ground's unknowns have a longest step. They have bounds, and a source cannot rise into the air."""
        layers = self.layers
        free = np.full(self.nuisance.kinds.size, np.inf)
        return StepControl(
            metric=prior.with_nuisance(prior.ground.wide_precision(m[: self.size]) + np.eye(self.size)),
            longest=np.append(layers.longest_step, free),
            limits=Clip(
                np.append(layers.low, np.where(self.nuisance.kinds == DEPTH, 0.0, -free)), np.append(layers.high, free)
            ),
            rules=_DAMPING_RULES,
        )

    def solve(self, m: Floats, iterations: int, tolerance: float, damping: float) -> Solution:
        """Iterate from the unknowns `m`, until a step lowers the cost by less than `tolerance`."""
        prior = self.prior
        stopping = Stopping(iterations, small_gain=tolerance, least_retried_gain=tolerance)
        return minimise(self.misfit, prior, self._step_control(prior, m), stopping, m, damping)

    def complexities(self, solution: Solution) -> tuple[float, float]:
        """The ground's and the nuisance's parts of −2 ln evidence.

        Each is the prior's cost plus −2 ln of the Occam factor, which charges for each unknown that the records decide.
        """
        prior = self.prior
        ground, nuisance = np.split(solution.state.m, [self.size])
        ln_det_nuisance = ln_det(solution.hessian[self.size :, self.size :])
        ground_charge = ln_det(solution.hessian) - ln_det_nuisance - ln_det(prior.ground.linearised(ground).hessian)
        nuisance_cost = np.sqrt(self.noise_inflation) * prior.nuisance_precision @ nuisance**2
        of_nuisance = nuisance_cost + ln_det_nuisance - np.log(prior.nuisance_precision).sum()
        return prior.ground.cost(ground) + prior.ridges.predict(ground) + ground_charge, float(of_nuisance)
