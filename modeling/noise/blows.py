"""What is wrong with a real hammer blow: it rings, it bounces, and its position may be written down wrongly."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from ...core.arrays import Complexes
from ...core.settings import NonNegative, Positive, Settings
from ...records import Gather
from .instruments import filtered


class Ringing(Settings):
    """The plate resonates on the soil, and the hammer bounces once. The force is multiplied by
    (1 + 2 g h ω₀ s / (s² + 2 h ω₀ s + ω₀²)) (1 + b exp(−s τ)), with s = iω."""

    frequency: tuple[Positive, Positive] = (20.0, 60.0)
    """The range from which each trial draws the frequency of the resonance, Hz."""
    damping: Positive = 0.15
    """Its h."""
    gain: NonNegative = 1.5
    """Its g."""
    bounce: Annotated[NonNegative, Field(le=1)] = 0.3
    """Each blow draws b from 0 to this."""
    bounce_time: tuple[Positive, Positive] = (0.03, 0.12)
    """The range from which each blow draws τ, s."""
    scatter: Annotated[NonNegative, Field(le=1)] = 0.15
    """The standard deviation of the logarithms of ω₀ and of the whole force, from blow to blow."""

    def applied(self, gather: Gather, lasting: np.random.Generator, fresh: np.random.Generator) -> Gather:
        """`lasting` gives the same draws for every blow, and `fresh` new ones."""
        detuning, force = np.exp(self.scatter * fresh.standard_normal(2))
        omega = 2 * np.pi * detuning * lasting.uniform(min(self.frequency), max(self.frequency))
        bounce = fresh.uniform(0, self.bounce)
        bounce_time = fresh.uniform(min(self.bounce_time), max(self.bounce_time))

        def response(s: Complexes) -> Complexes:
            friction = 2 * self.damping * omega * s
            resonance = 1 + self.gain * friction / (s**2 + friction + omega**2)
            return np.asarray(force * resonance * (1 + bounce * np.exp(-s * bounce_time)))

        return filtered(gather, response)


class Misstated(Settings):
    """The records give a wrong position for the source, with the same error in every shot of a trial. The error has
    either sign, but it never puts a source that is outside the spread inside it."""

    distance: tuple[NonNegative, NonNegative] = (1.0, 3.0)
    """The range from which each trial draws the size of the error along the line, m."""
    share: Annotated[NonNegative, Field(le=1)] = 1.0
    """Of the trials that have such an error."""

    def draw(self, gathers: tuple[Gather, ...], rng: np.random.Generator) -> float:
        """The stated position minus the true one, m."""
        if rng.random() >= self.share:
            return 0.0
        error = float(rng.choice([-1, 1]) * rng.uniform(min(self.distance), max(self.distance)))
        enters = any(_is_inside(moved(gather, error)) and not _is_inside(gather) for gather in gathers)
        return -error if enters else error


def moved(gather: Gather, distance: float) -> Gather:
    """With its stated source this much further along x."""
    assert gather.source_x is not None
    return replace(gather, source_x=gather.source_x + distance)


def _is_inside(gather: Gather) -> bool:
    return bool(gather.x.min() <= gather.source_x <= gather.x.max())
