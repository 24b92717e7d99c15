"""The likeliest numberings, if the modes changed linearly from those of a fit. Guessing costs less than solving."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...records import NO_MODE
from ..curves.data import Data
from ..curves.fitting import Fit
from ..curves.forward import predict
from ..engine.posterior import DataSpacePosterior
from .ridge import ANY_CURVE, Numbers, Ridge, by_pick

_NOT_LINEAR = 0.3  # of a residual: what a linear guess at closing it may be off by
_HOPE = 1.0  # for each pick: a guess is tried rather than left out, since a solve may do better than it
_BEAM = 12  # guesses kept
_TELLING = 4  # the longest ridges; guesses that differ only in shorter ones do not crowd out real rivals


class _LinearData(NamedTuple):
    """Picks as a linear problem: jacobian · m = target, with errors whose covariance is `noise`."""

    jacobian: Floats
    target: Floats
    noise: Floats


class _Guess(NamedTuple):
    """Some ridges numbered, and the unknowns as a linear fit to those leaves them."""

    minus_2_ln_p: float
    numbers: dict[int, int]
    mean: Floats
    covariance: Floats

    def fitted(self, data: _LinearData) -> tuple[float, Floats, Floats]:
        """−2 ln evidence of more picks, and the unknowns' mean and covariance once those are fitted too."""
        posterior = DataSpacePosterior(data.jacobian, self.covariance, data.noise)
        residual = data.target - data.jacobian @ self.mean
        mean, covariance = posterior.updated(self.mean, residual)
        return posterior.minus_2_ln_evidence(residual), mean, covariance


def _linearised(fit: Fit, data: Data) -> _LinearData:
    parameters = fit.problem.parameters
    m = fit.solution.m
    model = fit.model
    prediction = predict(model, data.curve, parameters.options.water)
    jacobian = parameters.jacobian(m, model, prediction.kernels)
    residual = data.values - prediction.values
    x = np.log(data.curve.frequency)
    error = _NOT_LINEAR * residual
    noise = data.covariance + np.outer(error, error) * np.exp(-np.abs(x[:, None] - x) / ANY_CURVE)
    return _LinearData(jacobian, residual + jacobian @ m, noise)


def _in_order(ridges: Sequence[Ridge], numbers: dict[int, int], n: int, mode: int) -> bool:
    """Of two ridges at one frequency, the faster is the higher mode."""
    for other, number in numbers.items():
        as_given = mode == ridges[n].stated and number == ridges[other].stated
        if as_given or number == NO_MODE:
            continue
        under = ridges[n].under(ridges[other])
        if under is not None and (mode == number or under != (mode < number)):
            return False
    return True


def _extended(beam: list[_Guess], ridges: Sequence[Ridge], n: int, fit: Fit) -> Iterator[_Guess]:
    """Each guess with each number that ridge `n` may have."""
    ridge = ridges[n]
    faintness = ridge.faintness(fit.with_water)
    size = len(ridge.curve)
    for mode, prior in ridge.choices.items():
        data = None if mode == NO_MODE else _linearised(fit, ridge.data.numbered(np.full(size, mode)))
        for guess in beam:
            numbers = guess.numbers | {n: mode}
            before = guess.minus_2_ln_p + prior
            if data is None:
                yield guess._replace(minus_2_ln_p=before + ridge.unexplained + _HOPE * size, numbers=numbers)
            elif _in_order(ridges, guess.numbers, n, mode):
                minus_2_ln_evidence, mean, covariance = guess.fitted(data)
                yield _Guess(before + faintness[mode] + minus_2_ln_evidence, numbers, mean, covariance)


def _first_guess(data: Data, ridges: Sequence[Ridge], opened: list[int], fit: Fit) -> _Guess:
    """With only the ridges whose numbers are settled."""
    settled = {n: ridge.stated for n, ridge in enumerate(ridges) if n not in opened}
    guess = _Guess(0.0, settled, fit.problem.mean, fit.problem.prior)
    if not settled:
        return guess
    modes = by_pick(ridges, tuple(settled.get(n, NO_MODE) for n in range(len(ridges))))
    _, mean, covariance = guess.fitted(_linearised(fit, data.numbered(modes)))
    return guess._replace(mean=mean, covariance=covariance)


def guesses(data: Data, ridges: Sequence[Ridge], opened: list[int], fit: Fit) -> list[Numbers]:
    """The best first, by a beam search. Only the ridges that are `opened` may change their number."""
    beam = [_first_guess(data, ridges, opened, fit)]
    longest = sorted(opened, key=lambda n: -len(ridges[n].curve))[:_TELLING]
    for n in sorted(opened, key=lambda n: (ridges[n].stated == NO_MODE, -len(ridges[n].curve))):
        best: dict[tuple[int | None, ...], _Guess] = {}
        for guess in sorted(_extended(beam, ridges, n, fit), key=lambda guess: guess.minus_2_ln_p):
            best.setdefault(tuple(guess.numbers.get(k) for k in longest), guess)
        beam = list(best.values())[:_BEAM]
    return [tuple(guess.numbers[n] for n in range(len(ridges))) for guess in beam]
