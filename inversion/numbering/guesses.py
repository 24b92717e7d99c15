"""The likeliest numberings, if the modes changed linearly from those of a fit. Guessing costs less than solving."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...records import NO_MODE
from ..curves.data import Data
from ..curves.fitting import Fit
from ..curves.forward import predict
from .ridge import ANY_CURVE, Numbers, Ridge, by_pick, gaussian

_NOT_LINEAR = 0.3  # of a residual: what a linear guess at closing it may be off by
_HOPE = 1.0  # for each pick: a guess is tried rather than left out, since a solve may do better than it
_BEAM = 12  # guesses kept
_TELLING = 4  # the longest ridges; guesses that differ only in shorter ones do not crowd out real rivals


class _Guess(NamedTuple):
    """Some ridges numbered, and the unknowns as a linear fit to those leaves them."""

    surprise: float
    numbers: dict[int, int]
    mean: Floats
    covariance: Floats

    def fitted(self, jacobian: Floats, target: Floats, noise: Floats) -> tuple[float, Floats, Floats]:
        spread, residual = jacobian @ self.covariance, target - jacobian @ self.mean
        expected = spread @ jacobian.T + noise
        gain = np.linalg.solve(expected, spread).T
        return gaussian(residual, expected), self.mean + gain @ residual, self.covariance - gain @ spread


def _linearised(fit: Fit, data: Data) -> tuple[Floats, Floats, Floats]:
    """The derivatives, the values to fit, and their covariance."""
    m, model = fit.solution.m, fit.model
    prediction = predict(model, data.curve, fit.problem.parameters.options.water)
    jacobian, residual = fit.problem.parameters.jacobian(m, model, prediction.kernels), data.values - prediction.values
    x, doubt = np.log(data.curve.frequency), _NOT_LINEAR * residual
    noise = data.covariance + np.outer(doubt, doubt) * np.exp(-np.abs(x[:, None] - x) / ANY_CURVE)
    return jacobian, residual + jacobian @ m, noise


def _in_order(ridges: Sequence[Ridge], numbers: dict[int, int], n: int, mode: int) -> bool:
    """Of two ridges at one frequency, the faster is the higher mode."""
    for other, number in numbers.items():
        as_given = (mode, number) == (ridges[n].stated, ridges[other].stated)
        under = None if as_given or number == NO_MODE else ridges[n].under(ridges[other])
        if under is not None and (mode == number or under != (mode < number)):
            return False
    return True


def _extended(beam: list[_Guess], ridges: Sequence[Ridge], n: int, fit: Fit) -> Iterator[_Guess]:
    """Each guess with each number that ridge `n` may have."""
    ridge = ridges[n]
    faint, size = ridge.faintness(fit.with_water), len(ridge.curve)
    for mode, prior in ridge.choices.items():
        terms = None if mode == NO_MODE else _linearised(fit, ridge.data.numbered(np.full(size, mode)))
        for guess in beam:
            numbers, before = guess.numbers | {n: mode}, guess.surprise + prior
            if terms is None:
                yield guess._replace(surprise=before + ridge.unexplained + _HOPE * size, numbers=numbers)
            elif _in_order(ridges, guess.numbers, n, mode):
                surprise, mean, covariance = guess.fitted(*terms)
                yield _Guess(before + faint[mode] + surprise, numbers, mean, covariance)


def guesses(data: Data, ridges: Sequence[Ridge], opened: list[int], fit: Fit) -> list[Numbers]:
    """The best first. Only the ridges that are `opened` may change their number."""
    settled = {n: ridge.stated for n, ridge in enumerate(ridges) if n not in opened}
    guess = _Guess(0.0, settled, fit.problem.mean, fit.problem.prior)
    if settled:
        modes = by_pick(ridges, tuple(settled.get(n, NO_MODE) for n in range(len(ridges))))
        guess = _Guess(0.0, settled, *guess.fitted(*_linearised(fit, data.numbered(modes)))[1:])
    beam, longest = [guess], sorted(opened, key=lambda n: -len(ridges[n].curve))[:_TELLING]
    for n in sorted(opened, key=lambda n: (ridges[n].stated == NO_MODE, -len(ridges[n].curve))):
        best: dict[tuple[int | None, ...], _Guess] = {}
        for guess in sorted(_extended(beam, ridges, n, fit), key=lambda guess: guess.surprise):
            best.setdefault(tuple(guess.numbers.get(k) for k in longest), guess)
        beam = list(best.values())[:_BEAM]
    return [tuple(guess.numbers[n] for n in range(len(ridges))) for guess in beam]
