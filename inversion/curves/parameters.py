"""The unknowns, the model that they stand for, and their prior.

The unknowns are ln Vs by layer; then, if they are estimated, a logit of (Vs/Vp)² and ln density by layer. The data
say little about the last two, but leaving them free is what makes the interval for Vs honest.
"""

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from ...core.arrays import Floats
from ...core.errors import InputError
from ...modeling import LayeredModel
from ...modeling.ground.layers import vp_from_poisson
from ...records import Curve
from .options import InversionOptions
from .start import centres, layer_tops, starting_vs

_MOST_RATIO = 0.42  # of (Vs/Vp)², which is a Poisson's ratio of 0.14
_POISSON, _RATIO_STD = 0.35, 1.0
_DENSITY, _DENSITY_STD, _DENSITY_POWER = 1900.0, 0.05, 0.06  # at a Vs of 300 m/s; it rises a little with Vs
_LEAST_VP_OVER_VS = 1.2


class Parameters:
    def __init__(
        self, curve: Curve, start: LayeredModel | None, options: InversionOptions, tops: Floats | None = None
    ) -> None:
        rule = options.start_rule or ("average" if start is None else "model")
        self.vp_rule = options.vp or (
            "tied" if options.poisson is not None else "estimated" if start is None else "fixed"
        )
        if start is None and (rule == "model" or (self.vp_rule != "estimated" and options.poisson is None)):
            raise InputError("this start_rule or vp takes its values from a starting model. Give one with --start.")
        self.options, self.tops = options, layer_tops(curve, start, options) if tops is None else tops
        self.count = count = self.tops.size
        middle = centres(self.tops)
        self.wet = middle >= (np.inf if options.water_table is None else options.water_table)
        self.vp, self.density = np.zeros(count), None if options.density is None else np.full(count, options.density)
        ratio = np.full(count, vp_from_poisson(1.0, _POISSON if options.poisson is None else options.poisson) ** -2)
        vs = None if rule == "model" else starting_vs(curve, self.tops, rule)
        if start is not None:
            inside = start.layer_at(np.append(middle[:-1], self.tops[-1] + 1e-6))
            vs, self.vp = start.vs[inside] if vs is None else vs, start.vp[inside]
            self.density = start.density[inside] if self.density is None else self.density
            ratio = (start.vs / start.vp)[inside] ** 2 if options.poisson is None else ratio
        assert vs is not None
        # Interfaces may be sought where nothing that the user gave depends on depth.
        given = (start, options.thickness, options.water_table, options.correlation_length, options.start_rule)
        self.movable = count > 3 and all(value is None for value in given)
        self.ratio, self.own_layers = ratio, start is not None and np.array_equal(self.tops, start.top)
        parts = [np.log(vs)]
        if self.vp_rule == "estimated":
            parts.append(logit(np.clip(ratio / _MOST_RATIO, 0.01, 0.95)))
        if self.density is None:
            parts.append(np.zeros(count))
        self.size = count * len(parts)
        self.mean = self.admissible(np.concatenate(parts))

    def admissible(self, m: Floats) -> Floats:
        """The nearest unknowns that make a solid."""
        highest = np.where(self.wet | (self.vp_rule != "fixed"), 6000.0, self.vp / _LEAST_VP_OVER_VS)
        return np.concatenate(
            [np.clip(m[: self.count], np.log(11.0), np.log(highest)), np.clip(m[self.count :], -5, 5)]
        )

    def model(self, m: Floats) -> LayeredModel:
        n, vs = self.count, np.exp(m[: self.count])
        ratio = _MOST_RATIO * expit(m[n : 2 * n]) if self.vp_rule == "estimated" else self.ratio
        vp = (
            np.maximum(self.vp, _LEAST_VP_OVER_VS * vs)
            if self.vp_rule == "fixed"
            else np.minimum(vs / np.sqrt(ratio), 19e3)
        )
        vp = np.where(self.wet, np.maximum(vp, self.options.water_vp), vp)
        density = self.density
        if density is None:
            density = _DENSITY * (vs / 300) ** _DENSITY_POWER * np.exp(np.clip(m[-n:], -1, 1))
        return LayeredModel(np.diff(self.tops), vp, vs, density)

    def jacobian(self, m: Floats, model: LayeredModel, kernels: Floats) -> Floats:
        """From derivatives by ln (Vp, Vs, density, thickness), points × 4 × layers, to derivatives by the unknowns."""
        by_vp, by_vs, by_density, _ = kernels.transpose(1, 0, 2)
        follows = (self.vp_rule != "fixed") & ~(self.wet & (model.vp == self.options.water_vp))
        columns = [by_vs + follows * by_vp + (self.density is None) * _DENSITY_POWER * by_density]
        if self.vp_rule == "estimated":
            columns.append(-0.5 * follows * by_vp * expit(-m[self.count : 2 * self.count]))
        if self.density is None:
            columns.append(by_density)
        return np.hstack(columns)

    def covariance(self, m: Floats | None = None, smooth: float = 1.0) -> Floats:
        """The prior's. Layers become unlike over a distance equal to their depth divided by `smooth`.

        Given a solution `m`, they also become unlike across its steps in Vs, so that the next solve may sharpen an
        interface that the data have begun to show. A step down is trusted half as much as a step up.
        """
        middle, length = centres(self.tops), self.options.correlation_length
        steps = np.diff(np.log(middle + self.tops[min(3, self.count - 1)] + 1e-9))
        if length is not None:
            steps = np.diff(middle) / max(length, 1e-9)
        elif self.own_layers and self.count <= 10:  # a few layers are the user's strata, each on its own
            steps = np.maximum(steps, 1.5)
        elif m is not None:
            change = np.diff(m[: self.count])
            steps = smooth * steps + (change / self.options.prior_std) ** 2 * np.where(change > 0, 0.5, 0.25)
        place = np.append(0.0, np.cumsum(steps))
        alike = np.exp(-np.abs(place[:, None] - place))
        blocks = [self.options.prior_std**2 * alike]
        if self.vp_rule == "estimated":
            blocks.append(_RATIO_STD**2 * (0.4 + 0.6 * alike))
        if self.density is None:
            blocks.append(_DENSITY_STD**2 * alike)
        return np.asarray(block_diag(*blocks))
