"""Finds the second ground of `tidal-flat`, from modal excitation alone: no record is made and no method is run.

Among grounds with a slow layer, within the Vs that Jung & Lee (2007) report, it is the one on which modes 0 and 1 are
most nearly equal in strength over the scored band.
"""

import itertools

import numpy as np

from groundroll.modeling import LayeredModel
from groundroll.modeling.modal.theory import solve_modes

FREQUENCY = np.linspace(13, 50, 38)
TOPS = 0.3 * np.arange(16)  # their layers
CHOICES = {
    "crust's Vs": (70, 80, 90),
    "crust's bottom": (0.3, 0.6, 0.9),
    "slow layer's Vs": (50, 60),
    "slow layer's bottom": (1.2, 1.5, 1.8, 2.1),
    "Vs to 3 m": (85, 120, 160),
    "Vs to 4.5 m": (120, 160, 200),
    "Vs below": (140, 200),
}


def ground(crust: float, top: float, slow: float, bottom: float, *deeper: float) -> LayeredModel:
    vs = np.array([crust, slow, *deeper])[np.searchsorted([top, bottom, 3.0, 4.5], TOPS + 0.15)]
    vp = np.interp(TOPS + 0.15, [2.1, 2.4], [300, 1600])
    return LayeredModel([0.3] * 15 + [0], vp, vs, np.full(16, 1500))


def balance(model: LayeredModel) -> float:
    """The mean over the band of the weaker of the two modes' amplitudes, over the strongest of all."""
    amplitude = solve_modes(model, FREQUENCY, 6).amplitude
    return float(np.mean(amplitude[:2].min(axis=0) / amplitude.max(axis=0)))


if __name__ == "__main__":
    rising = [row for row in itertools.product(*CHOICES.values()) if list(row[4:]) == sorted(row[4:])]
    print(f"The best of {len(rising)} grounds:")
    for value, row in sorted(((balance(ground(*row)), row) for row in rising), reverse=True)[:5]:
        print(f"{value:.2f}: " + ", ".join(f"{name} {number:g}" for name, number in zip(CHOICES, row, strict=True)))
