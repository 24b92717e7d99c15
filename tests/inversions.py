"""Curves to invert, and measures of a profile."""

import numpy as np

from groundroll.core.findings import holding
from groundroll.inversion import invert
from groundroll.modeling import dispersion_curve
from groundroll.records import Curve

F = np.geomspace(5, 70, 30)


def noisy(model, modes=(0,), seed=0, frequency=F, **kind):
    c = dispersion_curve(model, frequency, modes, **kind)
    velocity = c.velocity * (1 + 0.01 * np.random.default_rng(seed).standard_normal(len(c)))
    return Curve(c.frequency, velocity, 0.01 * c.velocity, c.mode, c.kind, c.wave)


def error(profile, model, depth=10):
    return abs(profile.average_vs(depth).vs / model.average_vs(depth) - 1)


def holds(profile, model, depth):
    average = profile.average_vs(depth)
    return average.low <= model.average_vs(depth) <= average.high


def inverted(*arguments, **options):
    """The profile, and its warnings as one text."""
    with holding() as findings:
        profile = invert(*arguments, **options)
    return profile, " ".join(finding.message for finding in findings)


def with_modes(curve, modes):
    return Curve(curve.frequency, curve.velocity, curve.std, modes)
