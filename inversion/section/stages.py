"""One stage of the inversion: a band, a range of offsets, and a mesh that suits them.

A waveform fit has a false minimum for each cycle that it can skip. So the stages start with low frequencies and near
offsets, where the waves have few cycles, and each starts from the section of the one before.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...modeling.elements.mesh import Mesh
from ...modeling.elements.meshing import plain_mesh
from ..engine.limits import Clip
from ..engine.loop import Stopping, minimise
from ..engine.steps import DampingRules, StepControl
from .forward import Forward
from .layout import Layout, Parts
from .line import Line
from .misfit import LineMisfit, Nuisances, trace_weights
from .prior import Freedom, SectionPrior, section_prior
from .starting import Reach

_ELEMENT = 0.75  # wavelengths, at the stage's highest frequency
_FREQUENCIES = 8
_NEAREST = 0.6  # shortest wavelengths. Nearer traces are not resolved, and a real source is no point there.
_MOST_SHIFT = 2.0  # m, that a source may move in one stage
_LONGEST_STEPS = Parts(0.3, 0.5, 0.3, 0.4, 0.7, 0.7, 0.3, 0.4, 0.6, 0.7)
_RULES = DampingRules(least_after_failure=3.0, least_if_too_long=0.3, most_failures=2)

Keeper = Callable[[str, Callable[[], Floats]], Floats]


class Stage(NamedTuple):
    top: float  # its highest frequency, as a share of the way through the band in ln f
    offsets: float  # its furthest, as a share of the line's
    iterations: int
    stagger: float = 0.5  # of its frequencies, within their steps, so that each stage sees new ones


class Model(NamedTuple):
    """Some unknowns, with what they mean and what is expected of them."""

    layout: Layout
    m: Floats
    start: Floats
    freedom: Freedom


@dataclass(frozen=True, eq=False)
class Inversion:
    """What all stages of one line share.

    Attributes:
        reference: the frequency at which the velocities hold, Hz.
        signs: sources × stations; −1 where a trace was wired the wrong way round.
        keep: does a step, or gives its result from an earlier run.
        left_out: the shots that are of no use, by number from 0.
    """

    line: Line
    reach: Reach
    reference: float
    is_point: bool
    signs: Floats
    pool: Executor
    keep: Keeper
    left_out: tuple[int, ...] = ()

    def frequencies(self, stage: Stage) -> Floats:
        low, high = self.reach.band
        top = low * (high / low) ** stage.top
        shares = (np.arange(_FREQUENCIES) + stage.stagger) / _FREQUENCIES
        return np.asarray((np.sqrt(low) + shares * (np.sqrt(top) - np.sqrt(low))) ** 2)

    def _mesh(self, model: Model, frequency: float, sources: Floats) -> tuple[Mesh, float]:
        """With the least Vs of the ground, m/s."""
        depth = np.linspace(0, self.reach.depth, 100)
        vp, vs, _, _ = model.layout.on_grid(model.m, model.layout.x, depth)
        slow = np.quantile(vs, 0.1, axis=1)
        slowest = float(np.min(np.arange(1, 101)[4:] / np.cumsum(1 / slow)[4:]))
        size = min(_ELEMENT * slowest / frequency, self.reach.furthest / 10)
        ends = np.append(self.line.stations, sources)
        margin = size + _MOST_SHIFT
        lines = np.linspace(ends.min() - margin, ends.max() + margin, int((np.ptp(ends) + 2 * margin) / size) + 2)
        levels = [0.0]
        while levels[-1] < self.reach.depth:
            wave = _ELEMENT * slow[depth >= levels[-1]].min() / frequency
            levels.append(levels[-1] + min(1.2 * wave, 0.7 * size + 0.5 * levels[-1]))

        def elevation(x: Floats) -> Floats:
            return self.line.elevation(np.clip(x, lines[0], lines[-1]))

        longest = min(vp[-1].mean(), 3 * vs[-1].mean()) / self.reach.band[0] / 6
        return plain_mesh(lines, np.array(levels), elevation, longest), slowest

    def misfit(self, model: Model, frequency: Floats, furthest: float, shots: Bools) -> LineMisfit:
        """Of these shots, out to an offset in m."""
        line = self.line
        sources = Nuisances.of(model.m, line).sources(line)
        offsets = np.abs(line.stations - sources[:, None])
        nearest = _NEAREST * self.reach.shortest
        used = shots[:, None] & (offsets >= nearest) & (offsets <= furthest)
        used[list(self.left_out)] = False
        mesh, slowest = self._mesh(model, frequency.max(), sources)
        offsets = np.clip(offsets, nearest, furthest)
        speed = 0.9 * slowest if self.is_point else None
        forward = Forward(
            model.layout, mesh, line.stations, line.faded(frequency), offsets, speed, self.reference, self.pool
        )
        observed = line.values(frequency) * self.signs
        level = trace_weights(observed, used)
        return LineMisfit(line, forward, observed, level, np.broadcast_to(level, observed.shape))

    def prior(self, model: Model) -> SectionPrior:
        places = Nuisances.of(np.arange(model.m.size), self.line)
        return section_prior(model.layout, model.start, places, model.freedom)

    def _control(self, model: Model, prior: SectionPrior) -> StepControl:
        layout = model.layout
        nuisances = Nuisances.of(np.arange(model.m.size), self.line)
        longest = np.append(layout.packed(_LONGEST_STEPS), np.full(model.m.size - layout.size, 0.5))
        low = np.full(model.m.size, -np.inf)
        high = -low
        for shifts in (nuisances.common_shift, nuisances.shifts):
            low[shifts] = model.m[shifts] - _MOST_SHIFT / 2
            high[shifts] = model.m[shifts] + _MOST_SHIFT / 2
        if layout.has_body:
            least = np.log(self.reach.shortest / 8)
            low[layout.index.body[2:]] = least, least, -2.0, -3.0
        high[layout.index.damping] = np.log(0.2)
        return StepControl(prior.linearised(model.m).hessian, longest, Clip(low, high), _RULES)

    def run(self, name: str, model: Model, stage: Stage, shots: Bools) -> Model:
        """The model after a stage. `name` tells this step from all others of the line, so that it can be kept."""

        def minimised() -> Floats:
            misfit = self.misfit(model, self.frequencies(stage), stage.offsets * self.reach.furthest, shots)
            prior = self.prior(model)
            stopping = Stopping(stage.iterations, small_gain=5.0, small_share=0.01, least_retried_gain=20.0)
            return minimise(misfit, prior, self._control(model, prior), stopping, model.m, damping=1.0).state.m

        return model._replace(m=self.keep(f"{name} {tuple(stage)}", minimised))
