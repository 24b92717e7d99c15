"""How alike the layers are expected to be."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from .. import logs
from .options import USUAL_PRIOR_STD, InversionOptions
from .start import centres

SIMPLE = 0.3  # the roughness of a prior that seeks the simplest model
# These make the intervals hold on simulated sites, whose layers are thinner and sharper than the logs'. They are the
# least correlation lengths in an e-fold of depth: near the surface, whose topsoil the logs do not show, and far below.
_SHALLOW, _DEEP = 0.6, 0.4
_TOPSOIL = 2.0  # times the thinnest layer that can be seen: the depth that is halfway between those two
_UP, _DOWN = 0.5, 0.25  # correlation lengths across a step of one `prior_std`; a step down is trusted half as much
_UNRELATED = 1.5  # correlation lengths between two strata
_FEW = 10  # a starting model with no more layers than this is a set of strata


class Prior(NamedTuple):
    tops: Floats
    options: InversionOptions
    learnt: bool  # whether it is that of the measured logs
    own_layers: bool  # whether the layers are those of a starting model
    finest: float  # m: about the thinnest layer that the shortest wave can show

    @property
    def _e_folds(self) -> Floats:
        """Of depth, from each layer to the next."""
        offset = self.finest if self.learnt else self.tops[min(3, self.tops.size - 1)] + 1e-9
        return np.diff(np.log(centres(self.tops) + offset))

    def _steps(self, log_vs: Floats | None, roughness: float) -> Floats:
        """From each layer to the next, in correlation lengths."""
        middle, steps = centres(self.tops), self._e_folds
        if (length := self.options.correlation_length) is not None:
            return np.diff(middle) / max(length, 1e-9)
        if self.own_layers and self.tops.size <= _FEW:
            return np.maximum(steps, _UNRELATED)
        if self.learnt:
            least = _DEEP + (_SHALLOW - _DEEP) / (1 + middle[1:] / (_TOPSOIL * self.finest))
            steps = np.maximum(np.diff(logs.log_depth(middle)) / logs.FITTED.length, least * steps)
        if log_vs is None:
            return steps
        change = np.diff(log_vs)
        sharp = (change / self.options.prior_std) ** 2 * np.where(change > 0, _UP, _DOWN)
        return np.asarray(roughness * steps + sharp)

    def correlation(self, log_vs: Floats | None, roughness: float) -> Floats:
        """Layers become unlike over a distance that grows with depth, and at interfaces that are known.

        Given a solution, they also become unlike across its steps in Vs, so that the next solve may sharpen an
        interface that the data have begun to show; and between the steps, `roughness` times as fast as otherwise.
        """
        known = np.isclose(self.tops[1:, None], self.options.interfaces).any(axis=1)
        place = np.append(0.0, np.cumsum(self._steps(log_vs, roughness) + _UNRELATED * known))
        return np.asarray(np.exp(-np.abs(place[:, None] - place)))

    def of_vs(self, log_vs: Floats | None, roughness: float) -> Floats:
        """The covariance of ln Vs."""
        spread = self.options.prior_std * (logs.FITTED.spread / USUAL_PRIOR_STD if self.learnt else 1)
        return spread**2 * self.correlation(log_vs, roughness)
