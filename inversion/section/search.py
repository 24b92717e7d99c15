"""From a 1-D start to the sections that explain a line: flat layers, and several rivals in two dimensions.

The rivals differ in what they assume: two interfaces, three or none, and perhaps a soft body. Every fourth shot is
kept out until the end, so that each result can be tested on shots that it has not seen.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ..engine.posterior import ln_det
from .misfit import LineMisfit, Matched, Nuisances
from .prior import FLAT, SMOOTH, Freedom
from .stages import Inversion, Model, Stage
from .starting import Start, first_guess, is_surrounded, soft_body

_FOR_POLARITY = Stage(0.6, 0.4, 3)
_FLAT_STAGES = (Stage(0.85, 0.6, 2), Stage(1.0, 1.0, 3))
_EARLY = (Stage(0.4, 0.4, 4), Stage(0.6, 0.4, 4, 0.9), Stage(0.8, 0.55, 4, 0.3))
_LATE = (Stage(1.0, 0.7, 3, 0.7), Stage(1.0, 1.0, 4, 0.4))
_WITH_ALL_SHOTS = Stage(1.0, 1.0, 3, 0.1)
_TESTED = Stage(1.0, 1.0, 0, 0.75)
_INTERFACES = (2, 3, 0)
_BETTER = 0.9  # two dimensions must leave less than this share of what flat layers leave, in the unseen shots
_TIE = 0.06  # of the cost, within which a rival is as good as the best
_HOPELESS = 0.3  # of the cost; a rival that is so far behind after the early stages is dropped
_REVERSED = -0.3  # the correlation of a station with its prediction
_STRAY = 2.0  # times the median: a shot that leaves so much unexplained, and over `_STRAY_SHARE`, stands out
_STRAY_SHARE = 0.35
_MISFIRE = 0.75  # unexplained, of a stray shot that has little in common with its neighbours
_FURTHEST_SHIFT = 0.15  # of the line's longest offset

Each = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""Like `map`. It may work on several rivals at once."""


class Judged(NamedTuple):
    """A model, linearised."""

    name: str
    model: Model
    cost: float  # −2 ln evidence, but for a constant
    hessian: Floats  # of the misfit
    descents: Floats  # of each shot


class Found(NamedTuple):
    """What the search has found. The arrays are by shot."""

    inversion: Inversion
    rivals: list[Judged]  # the best first; fitted to all shots
    is_flat: bool
    unseen: Bools
    tested: Floats  # the share that the best model left unexplained, before it saw the unseen shots
    tested_flat: Floats  # and that flat layers did


def is_stray(unexplained: Floats) -> Bools:
    return np.asarray(unexplained > max(_STRAY * float(np.nanmedian(unexplained)), _STRAY_SHARE))


def _through(inversion: Inversion, name: str, model: Model, stages: Sequence[Stage], shots: Bools) -> Model:
    for stage in stages:
        model = inversion.run(name, model, stage, shots)
    return model


def _at(inversion: Inversion, model: Model, stage: Stage, shots: Bools) -> LineMisfit:
    return inversion.misfit(model, inversion.frequencies(stage), stage.offsets * inversion.reach.furthest, shots)


def _unexplained(inversion: Inversion, model: Model, stage: Stage) -> Floats:
    misfit = _at(inversion, model, stage, np.ones(inversion.line.sources.size, dtype=bool))
    return misfit.unexplained(misfit.predict(model.m, derivatives=False))


def _signs(inversion: Inversion, model: Model, shots: Bools) -> Floats:
    """−1 for the traces of each station, and of each channel, whose near traces are opposite to their prediction.

    The two differ on a roll-along line, where a fault may stay with the geophone or move with the recorder's channel.
    """
    line = inversion.line
    channels = line.channels
    offsets = np.abs(line.stations - line.sources[:, None])
    every_channel = max(offsets[channels == number].min() for number in np.unique(channels[channels >= 0]))
    share = np.clip(1.1 * every_channel / inversion.reach.furthest, _EARLY[1].offsets, _LATE[0].offsets)
    misfit = _at(inversion, model, _EARLY[1]._replace(offsets=float(share)), shots)
    predicted = misfit.level * misfit.predicted(misfit.predict(model.m, derivatives=False), misfit.level)
    observed = misfit.level * misfit.observed
    pairs = ((observed, predicted), (observed, observed), (predicted, predicted))
    products = [np.sum(first * second.conj(), axis=0).real for first, second in pairs]
    is_reversed = np.zeros(channels.shape, dtype=bool)
    for labels in (np.indices(channels.shape)[1], np.unique(channels, return_inverse=True)[1].reshape(channels.shape)):
        together, *powers = (np.bincount(labels.ravel(), values.ravel()) for values in products)
        is_reversed |= (together < _REVERSED * np.sqrt(powers[0] * powers[1]))[labels]
    return np.where(is_reversed & (channels >= 0), -1.0, 1.0)


def _with_shift(inversion: Inversion, model: Model, shifts: Floats) -> Model:
    m = model.m.copy()
    Nuisances.of(m, inversion.line).shifts[:] += shifts
    return model._replace(m=m)


def _repairs(inversion: Inversion, model: Model) -> Floats:
    """For each stray shot, the shift of its source that halves what it leaves unexplained; or 0."""
    before = _unexplained(inversion, model, _EARLY[-1])
    stray = is_stray(before)
    if not stray.any():
        return np.zeros(before.size)
    most = _FURTHEST_SHIFT * inversion.reach.furthest
    shifts = np.arange(-most, most, inversion.reach.shortest / 3)
    after = np.array(
        [_unexplained(inversion, _with_shift(inversion, model, shift * stray), _EARLY[-1]) for shift in shifts]
    )
    after = np.nan_to_num(after, nan=1.0)
    return np.asarray(shifts[after.argmin(axis=0)] * (stray & (after.min(axis=0) < before / 2)))


def _misfires(inversion: Inversion, model: Model) -> Bools:
    """The shots that are hardly explained at all, although those beside them are. The ground cannot be to blame."""
    unexplained = _unexplained(inversion, model, _EARLY[-1])
    stray = np.pad(is_stray(unexplained), 1)
    return np.asarray((unexplained > _MISFIRE) & stray[1:-1] & ~stray[:-2] & ~stray[2:])


def _without(inversion: Inversion, shots: Bools) -> Inversion:
    left_out = tuple(np.flatnonzero(shots).tolist())
    return replace(inversion, left_out=left_out, keep=lambda name, step: inversion.keep(f"{name} {left_out}", step))


def _ranked(inversion: Inversion, models: dict[str, Model], stage: Stage, shots: Bools, each: Each) -> list[Judged]:
    """By their evidence. All are judged with the weights that suit the one which explains most."""

    def predicted(model: Model) -> tuple[LineMisfit, Matched]:
        misfit = _at(inversion, model, stage, shots)
        return misfit, misfit.predict(model.m)

    pairs = list(each(predicted, models.values()))
    leader, its_prediction = min(pairs, key=lambda pair: np.nanmean(pair[0].unexplained(pair[1])))
    weight = leader.reweighted(its_prediction).weight
    judged = []
    for (name, model), (misfit, prediction) in zip(models.items(), pairs, strict=True):
        common = replace(misfit, level=leader.level, weight=weight)
        hessian, descents = common.by_shot(prediction)
        prior = inversion.prior(model)
        precision = prior.linearised(model.m).hessian
        cost = common.cost(prediction) + prior.cost(model.m) + ln_det(hessian + precision) - ln_det(precision)
        judged.append(Judged(name, model, cost, hessian, descents))
    return sorted(judged, key=lambda one: one.cost)


def _flattened(model: Model) -> Model:
    """With each unknown of the ground at its mean along the line."""
    index = model.layout.index
    m = model.m.copy()
    m[index.trend] += m[index.field].mean(axis=1)
    m[index.field] = 0.0
    for along in (*index.interfaces, index.ratio, index.water_table):
        if along.size:
            m[along] = m[along].mean()
    return model._replace(m=m, freedom=FLAT)


def _within(judged: Sequence[Judged], share: float) -> dict[str, Model]:
    return {one.name: one.model for one in judged if one.cost <= (1 + share) * judged[0].cost}


def search(given: Inversion, start: Start, each: Each, progress: Callable[[float], None]) -> Found:
    """The shots are in order along the line."""
    inversion = given
    line = inversion.line
    every = np.ones(line.sources.size, dtype=bool)
    numbers = np.arange(line.sources.size)
    unseen = np.isin(numbers, np.delete(numbers, list(inversion.left_out))[2::4])

    def guess(interfaces: int, freedom: Freedom, body: Floats | None = None) -> Model:
        layout, m = first_guess(line, start, inversion.reach, interfaces, body)
        return Model(layout, m, m, freedom)

    def advanced(models: dict[str, Model], stages: Sequence[Stage], shots: Bools) -> dict[str, Model]:
        found = each(lambda name: _through(inversion, name, models[name], stages, shots), models)
        return dict(zip(models, found, strict=True))

    rough = inversion.run("flat", guess(3, FLAT), _FOR_POLARITY, ~unseen)
    inversion = replace(inversion, signs=_signs(inversion, rough, every))
    progress(0.05)
    models = advanced(
        {f"{count} interfaces": guess(count, Freedom() if count else SMOOTH) for count in _INTERFACES}, _EARLY, ~unseen
    )
    judged = _ranked(inversion, models, _EARLY[-1], ~unseen, each)
    flat = _flattened(models["3 interfaces"])
    progress(0.35)
    body = soft_body(judged[0].model.layout, judged[0].model.m, line, inversion.reach)
    if body is not None:
        bodies = {f"{count} interfaces and a body": guess(count, Freedom(), body) for count in (2, 3)}
        bodies = advanced(bodies, _EARLY, ~unseen)
        bodies = {name: one for name, one in bodies.items() if is_surrounded(one.m[one.layout.index.body], line)}
        judged = _ranked(inversion, models | bodies, _EARLY[-1], ~unseen, each)
        without = min(one.cost for one in judged if one.name in models)
        judged = [one for one in judged if one.name in models or one.cost < without]  # a body must earn its place
    progress(0.45)

    moved = inversion.keep("repairs", lambda: _repairs(inversion, judged[0].model))
    inversion = replace(inversion, line=line.with_sources(line.sources + moved))  # they are now the stated places
    misfires = _misfires(inversion, judged[0].model)
    if misfires.any() and not given.left_out:  # they have spoilt the weights and the test, so start again
        return search(_without(given, misfires), start, each, progress)
    late: dict[str, tuple[Model, Sequence[Stage]]] = {"flat": (flat, _FLAT_STAGES)}
    late |= {name: (model, _LATE) for name, model in _within(judged[:3], _HOPELESS).items()}
    models = dict(zip(late, each(lambda name: _through(inversion, name, *late[name], ~unseen), late), strict=True))
    flat = models.pop("flat")
    judged = _ranked(inversion, models, _LATE[-1], ~unseen, each)
    progress(0.8)

    tested, tested_flat = each(lambda model: _unexplained(inversion, model, _TESTED), (judged[0].model, flat))
    is_flat = bool(np.nanmean(tested[unseen]) > _BETTER * np.nanmean(tested_flat[unseen]))
    models = advanced({"flat": flat} if is_flat else _within(judged, 2 * _TIE), [_WITH_ALL_SHOTS], every)
    rivals = _ranked(inversion, models, _LATE[-1], every, each)
    rivals = rivals[: len(_within(rivals, _TIE))]
    progress(0.95)
    return Found(inversion, rivals, is_flat, unseen, tested, tested_flat)
