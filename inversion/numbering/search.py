"""Solve the likeliest numberings, and rank them."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...core.progress import Progress
from ...modeling import LayeredModel
from ...records import NO_MODE
from ..curves.data import Data
from ..curves.fitting import TIE, Fit, restarted, sharpened, staged
from ..curves.options import InversionOptions
from ..curves.parameters import Parameters
from ..curves.solve import Problem
from .guesses import guesses
from .ridge import LEAST_PICKS, Numbers, by_pick, ridges_in

_SOLVED, _ROUNDS = 5, 3  # guesses solved in each round; rounds
_SHARPENED = 3 * TIE  # interfaces can make up for this much of a smooth fit's surprise


class Numbering(NamedTuple):
    numbers: Numbers
    modes: Ints  # by pick
    surprise: float
    fits: list[Fit]  # the best first


def _surprise(numbering: Numbering) -> float:
    return numbering.surprise


def _sharpened(numbering: Numbering) -> Numbering:
    (smooth,) = numbering.fits
    surprise, fits = sharpened(smooth)
    return numbering._replace(surprise=numbering.surprise + surprise - smooth.surprise, fits=fits)


class Search:
    def __init__(self, data: Data, start: LayeredModel | None, options: InversionOptions) -> None:
        self.data, self.start, self.options = data, start, options
        self.ridges = ridges_in(data)
        self.tried: dict[Numbers, Numbering] = {}

    def _first_numbers(self) -> Numbers:
        """As stated. If that leaves too little to fit, the ridges that have none beneath them are mode 0."""
        stated = tuple(ridge.stated for ridge in self.ridges)
        if self._is_enough(stated):
            return stated
        lowest = [not any(other.under(ridge) for other in self.ridges) for ridge in self.ridges]
        numbers = tuple(0 if n == NO_MODE and low else n for n, low in zip(stated, lowest, strict=True))
        return numbers if self._is_enough(numbers) else tuple(max(n, 0) for n in stated)

    def _is_enough(self, numbers: Numbers) -> bool:
        return np.unique(self.data.curve.frequency[by_pick(self.ridges, numbers) != NO_MODE]).size >= LEAST_PICKS

    def _fit(self, numbers: Numbers, near: Fit | None = None) -> Fit:
        """From a fit that is `near`, if it has the same fundamental."""
        data = self.data.numbered(by_pick(self.ridges, numbers))
        problem = Problem.of(Parameters(data.curve, self.start, self.options), data)
        if near is None or not np.array_equal(*(d.ridge[d.curve.mode == 0] for d in (data, near.problem.data))):
            return staged(problem)
        return Fit(problem, problem.solve(near.problem.parameters.carried(near.solution.m, problem.parameters), 0.5))

    def _weighed(self, numbers: Numbers, fit: Fit) -> Numbering:
        model, surprise = fit.with_water, fit.surprise
        for ridge, number in zip(self.ridges, numbers, strict=True):
            surprise += ridge.choices[number]
            surprise += ridge.unexplained if number == NO_MODE else ridge.faintness(model)[number]
        return Numbering(numbers, by_pick(self.ridges, numbers), surprise, [fit])

    def _open_ridges(self, fit: Fit) -> list[int]:
        """Those with no number, and those whose number is no surer than what the fit has yet to explain."""
        found = []
        for n, ridge in enumerate(self.ridges):
            if ridge.stated == NO_MODE:
                found.append(n)
            elif self.options.renumber and len(ridge.curve) >= LEAST_PICKS:
                faint = ridge.faintness(fit.with_water)[ridge.stated] if ridge.is_automatic else 0.0
                change = min(surprise for mode, surprise in ridge.choices.items() if mode != ridge.stated)
                found += [n] * bool(change - ridge.choices[ridge.stated] < fit.excess + faint + TIE)
        return found

    def _disputed(self, fundamental: Numbers) -> list[int]:
        """Overtones that mode 0 alone takes for other modes. Strange ground can fit a wrong number well."""
        given = [n for n, ridge in enumerate(self.ridges) if ridge.stated > 0 and len(ridge.curve) >= LEAST_PICKS]
        if not (given and self.options.renumber and self._is_enough(fundamental)):
            return []
        likeliest = guesses(self.data, self.ridges, given, self._fit(fundamental))[:1]
        return [n for numbers in likeliest for n in given if numbers[n] != self.ridges[n].stated]

    def _may_stand(self, numbering: Numbering) -> bool:
        """Numbers that were given yield only to others that fit."""
        kept = all(ridge.stated in (NO_MODE, n) for ridge, n in zip(self.ridges, numbering.numbers, strict=True))
        return kept or numbering.fits[0].excess < numbering.modes.size / 2

    def _explored(self, fit: Fit, opened: list[int], progress: Progress) -> list[Numbering]:
        """Guess from the best fit so far and solve the best guesses, until none does better. The best come first."""
        for done in range(_ROUNDS):
            progress("Mode numbers", done / _ROUNDS)
            for numbers in [n for n in guesses(self.data, self.ridges, opened, fit) if self._is_enough(n)][:_SOLVED]:
                if numbers not in self.tried:
                    self.tried[numbers] = self._weighed(numbers, self._fit(numbers, fit))
            ranked = sorted(self.tried.values(), key=_surprise)
            if ranked[0].fits[0] is fit:
                break
            fit = ranked[0].fits[0]
        progress("Mode numbers", 1.0)
        finalists = [n for n in ranked[:_SOLVED] if n.surprise < ranked[0].surprise + _SHARPENED]
        return sorted(filter(self._may_stand, map(_sharpened, finalists)), key=_surprise)

    def numberings(self, progress: Progress) -> list[Numbering]:
        """The best, and then those that the intervals must cover too.

        These are its rivals, and the fit that the search set out from: a ridge may pass from one mode to the next
        unseen, so numbers that were only inferred improve a profile but do not narrow its intervals.
        """
        first = self._first_numbers()
        fit, fundamental = restarted(self._fit(first)), tuple(NO_MODE if n else 0 for n in first)
        disputed = self._disputed(fundamental)
        if not (opened := sorted({*self._open_ridges(fit), *disputed})):
            return [Numbering(first, by_pick(self.ridges, first), *sharpened(fit))]
        anchor = self.tried[first] = self._weighed(first, fit)
        is_suspect = bool(fit.excess or disputed)  # and so no place to guess from
        if is_suspect and fundamental != first and self._is_enough(fundamental):
            anchor = anchor._replace(numbers=fundamental, fits=[restarted(self._fit(fundamental))])
        ranked = self._explored(anchor.fits[0], opened, progress) or [_sharpened(self.tried[first])]
        ties = [n for n in ranked if n.surprise < ranked[0].surprise + TIE]
        confirmed = ties[0].numbers == first and ties[0].fits[0].is_good
        covered = confirmed or any(n.numbers == anchor.numbers for n in ties)
        return ties if covered else [*ties, _sharpened(anchor)]
