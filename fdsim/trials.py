"""Choosing the grid by trial, where its error cannot be forecast from the modes of flat layers.

That is so under a slope, around a body, on a grid of properties, and over a half-space so soft that the waves leak.
One or two shots are then simulated on finer and finer grids, until their records no longer change.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.findings import note
from ..modeling import Ground, Impacts, Receivers
from .plan import GridOptions, Plan, Planner
from .rows import last_stiff_layer

Recorder = Callable[[Plan, Sequence[Impacts], Sequence[Receivers]], list[Floats]]

_FINER = 1.5  # from one grid to the next
_SETTLED = 0.013  # the change at which the finer grid is taken. Its error is from a quarter to twice that.
_MOST_UPDATES = 2e11  # of cells, in one trial
_NEAR = 0.1  # wavelengths from the source, within which a trace is not compared
_FAINT = 0.003  # of the strongest trace; fainter ones count for less


def needs_trials(ground: Ground) -> bool:
    leaks = last_stiff_layer(ground) is not None
    return bool(leaks or ground.bodies or ground.grid or not ground.is_level)


def _trial_survey(ground: Ground, shot: Impacts, spread: Receivers) -> tuple[Impacts, Receivers]:
    """The shot itself, if it is a short one. Otherwise its farthest impact alone, until the waves have passed."""
    distances = np.abs(shot.x[:, None] - [spread.x.min(), spread.x.max()]).max(axis=1)
    n = np.argmax(distances)
    wavelet = shot.wavelet
    duration = wavelet.end - wavelet.start + 3 * distances[n] / ground.min_vs + 10 * wavelet.period
    if shot.x.size == 1 and spread.duration <= duration:
        return shot, spread
    impact = Impacts(shot.x[n], wavelet, depth=shot.depth[n], direction=shot.direction)
    return impact, Receivers(spread.x, spread.dt, duration, wavelet.start, 0.0, spread.component, depth=spread.depth)


def _change(before: Floats, after: Floats) -> float:
    """The root mean square of the traces' relative changes."""
    size = np.linalg.norm(after, axis=1)
    size = np.maximum(size, _FAINT * size.max(initial=0.0) + 1e-300)
    return float(np.sqrt(np.mean((np.linalg.norm(after - before, axis=1) / size) ** 2))) if size.size else 0.0


def plan_by_trial(
    ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], options: GridOptions, record: Recorder
) -> tuple[Plan, dict[int, Floats]]:
    """The plan, and the traces of those shots that the last trial has already recorded on it."""
    planner = Planner(ground, shots, spreads, options.model_copy(update={"time_step": None}))
    chosen = sorted({0, len(shots) - 1})
    impacts, receivers = zip(*(_trial_survey(ground, shots[n], spreads[n].points) for n in chosen), strict=True)
    near = _NEAR * planner.survey.wavelength(ground.min_vs)
    compared = np.concatenate(
        [np.hypot(own.x - shot.x, own.depth - shot.depth) > near for shot, own in zip(impacts, receivers, strict=True)]
    )
    duration = max(own.end - shot.start for shot, own in zip(impacts, receivers, strict=True))

    def whole(traces: list[Floats]) -> Floats:
        longest = max(own.shape[1] for own in traces)
        padded = np.vstack([np.pad(own, ((0, 0), (0, longest - own.shape[1]))) for own in traces])
        return np.asarray(padded[compared])

    fineness = 1.0
    traces = record(planner.plan(fineness), impacts, receivers)
    while True:
        fineness *= _FINER
        plan = planner.plan(fineness)
        coarser = traces
        traces = record(plan, impacts, receivers)
        change = _change(whole(coarser), whole(traces))
        if change < _SETTLED or _FINER**3 * plan.grid.rows * plan.grid.columns * duration / plan.dt > _MOST_UPDATES:
            break
    if change > 2 * _SETTLED:
        note(
            "coarse-grid",
            f"The grid is too coarse: the records still changed by {100 * change:.0f} % at its last refinement, to a "
            f'spacing of {plan.grid.dx:.2g} m, and may be wrong by as much. Use the solver "elements".',
        )
    if options.time_step:
        return replace(plan, dt=planner.checked_step(options.time_step, plan)), {}
    return plan, {n: own for n, own, shot in zip(chosen, traces, impacts, strict=True) if shot is shots[n]}
