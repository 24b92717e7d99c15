"""Solve the likeliest numberings, and rank them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...core.progress import Progress
from ...modeling import LayeredModel
from ...records import NO_MODE
from ..curves.data import Data
from ..curves.fitting import TIE, Fit, restarted, staged
from ..curves.minima import concluded
from ..curves.options import InversionOptions
from ..curves.parameters import Parameters
from ..curves.solve import Problem
from .guesses import guesses
from .ridge import LEAST_PICKS, Numbers, Ridge, by_pick, ridges_in

_SOLVED = 5  # guesses, in each round
_ROUNDS = 3
_SHARPENED = 3 * TIE  # interfaces can make up for this much of a smooth fit's −2 ln evidence


class Numbering(NamedTuple):
    numbers: Numbers
    modes: Ints  # by pick
    minus_2_ln_p: float
    fits: list[Fit]  # the best first


def _ranked(numberings: Iterable[Numbering]) -> list[Numbering]:
    return sorted(numberings, key=lambda numbering: numbering.minus_2_ln_p)


def _near_best(ranked: list[Numbering], margin: float) -> list[Numbering]:
    return [numbering for numbering in ranked if numbering.minus_2_ln_p < ranked[0].minus_2_ln_p + margin]


def _sharpened(numbering: Numbering) -> Numbering:
    (smooth,) = numbering.fits
    minus_2_ln_evidence, fits = concluded(smooth)
    minus_2_ln_p = numbering.minus_2_ln_p + minus_2_ln_evidence - smooth.minus_2_ln_evidence
    return numbering._replace(minus_2_ln_p=minus_2_ln_p, fits=fits)


def _same_fundamental(one: Data, other: Data) -> bool:
    return np.array_equal(one.ridge[one.curve.mode == 0], other.ridge[other.curve.mode == 0])


class Search:
    def __init__(self, data: Data, start: LayeredModel | None, options: InversionOptions) -> None:
        self.data = data
        self.start = start
        self.options = options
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
        numbered = by_pick(self.ridges, numbers) != NO_MODE
        return np.unique(self.data.curve.frequency[numbered]).size >= LEAST_PICKS

    def _fit(self, numbers: Numbers, near: Fit | None = None) -> Fit:
        """From a fit that is `near`, if it has the same fundamental."""
        data = self.data.numbered(by_pick(self.ridges, numbers))
        problem = Problem.of(Parameters(data.curve, self.start, self.options), data)
        if near is None or not _same_fundamental(data, near.problem.data):
            return staged(problem)
        m = near.problem.parameters.carried(near.solution.m, problem.parameters)
        return Fit(problem, problem.solve(m, tolerance=0.5))

    def _weighed(self, numbers: Numbers, fit: Fit) -> Numbering:
        model = fit.with_water
        minus_2_ln_p = fit.minus_2_ln_evidence
        for ridge, number in zip(self.ridges, numbers, strict=True):
            minus_2_ln_p += ridge.choices[number]
            minus_2_ln_p += ridge.unexplained if number == NO_MODE else ridge.faintness(model)[number]
        return Numbering(numbers, by_pick(self.ridges, numbers), minus_2_ln_p, [fit])

    def _is_open(self, ridge: Ridge, fit: Fit) -> bool:
        """Whether it has no number, or its number is no surer than what the fit has yet to explain."""
        if ridge.stated == NO_MODE:
            return True
        if not self.options.renumber or ridge.curve.is_apparent[0] or len(ridge.curve) < LEAST_PICKS:
            return False
        faintness = ridge.faintness(fit.with_water)[ridge.stated] if ridge.is_automatic else 0.0
        next_best = min(cost for mode, cost in ridge.choices.items() if mode != ridge.stated)
        return bool(next_best - ridge.choices[ridge.stated] < fit.excess + faintness + TIE)

    def _disputed(self, fundamental: Numbers) -> list[int]:
        """Higher modes that mode 0 alone takes for other modes. Strange ground can fit a wrong number well."""
        given = [n for n, ridge in enumerate(self.ridges) if ridge.stated > 0 and len(ridge.curve) >= LEAST_PICKS]
        if not (given and self.options.renumber and self._is_enough(fundamental)):
            return []
        likeliest = guesses(self.data, self.ridges, given, self._fit(fundamental))
        if not likeliest:
            return []
        return [n for n in given if likeliest[0][n] != self.ridges[n].stated]

    def _may_stand(self, numbering: Numbering) -> bool:
        """Numbers that were given yield only to others that fit."""
        kept = all(ridge.stated in (NO_MODE, n) for ridge, n in zip(self.ridges, numbering.numbers, strict=True))
        return kept or numbering.fits[0].excess < numbering.modes.size / 2

    def _explored(self, fit: Fit, opened: list[int], progress: Progress) -> list[Numbering]:
        """Guess from the best fit so far and solve the best guesses, until none does better. The best come first."""
        for done in range(_ROUNDS):
            progress("Mode numbers", done / _ROUNDS)
            solvable = [one for one in guesses(self.data, self.ridges, opened, fit) if self._is_enough(one)]
            for numbers in solvable[:_SOLVED]:
                if numbers not in self.tried:
                    self.tried[numbers] = self._weighed(numbers, self._fit(numbers, fit))
            ranked = _ranked(self.tried.values())
            if ranked[0].fits[0] is fit:
                break
            fit = ranked[0].fits[0]
        progress("Mode numbers", 1.0)
        finalists = [_sharpened(numbering) for numbering in _near_best(ranked[:_SOLVED], _SHARPENED)]
        return _ranked(numbering for numbering in finalists if self._may_stand(numbering))

    def numberings(self, progress: Progress) -> list[Numbering]:
        """The best, and then those that the intervals must cover too.

        These are its rivals, and the fit that the search set out from: a ridge may pass from one mode to the next
        unseen, so numbers that were only inferred improve a profile but do not narrow its intervals.
        """
        first = self._first_numbers()
        fit = restarted(self._fit(first))
        fundamental = tuple(0 if n == 0 else NO_MODE for n in first)
        disputed = self._disputed(fundamental)
        opened = [n for n, ridge in enumerate(self.ridges) if n in disputed or self._is_open(ridge, fit)]
        if not opened:
            return [Numbering(first, by_pick(self.ridges, first), *concluded(fit))]
        anchor = self._weighed(first, fit)
        self.tried[first] = anchor
        is_suspect = bool(fit.excess or disputed)  # and so no place to guess from
        if is_suspect and fundamental != first and self._is_enough(fundamental):
            anchor = anchor._replace(numbers=fundamental, fits=[restarted(self._fit(fundamental))])
        ranked = self._explored(anchor.fits[0], opened, progress) or [_sharpened(self.tried[first])]
        ties = _near_best(ranked, TIE)
        is_confirmed = ties[0].numbers == first and ties[0].fits[0].is_good
        if is_confirmed or any(tie.numbers == anchor.numbers for tie in ties):
            return ties
        return [*ties, _sharpened(anchor)]
