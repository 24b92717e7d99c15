"""The unknowns, the model that they stand for, and their prior.

The unknowns are ln Vs by layer; then, if they are estimated, a logit of (Vs/Vp)² and ln density by layer. The data
say little about the last two, but leaving them free is what makes the interval for Vs honest.
"""

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...modeling import LayeredModel
from ...records import Curve
from .. import logs
from .bounds import Range, given_ranges, ratio_of, require_room, trapping
from .limits import Limits
from .options import InversionOptions
from .prior import Prior
from .start import centres, guide, layer_tops, starting_vs

_MOST_RATIO = 0.42  # of (Vs/Vp)², which is a Poisson's ratio of 0.14
_MOST_LOGIT = 7.0  # a Vp of 50 times Vs
_POISSON, _RATIO_STD = 0.35, 1.3  # the spread is of the logit, and reaches from dry sand to saturated clay
_WET_SHIFT, _WET_DEPTH = 0.3, 5.0  # the logit falls by so much over so many metres: deeper ground is more often wet
_DENSITY, _DENSITY_STD, _DENSITY_POWER = 1900.0, 0.05, 0.06  # at a Vs of 300 m/s; it rises a little with Vs
_LEAST_VP_OVER_VS = 1.2
_FINEST = 0.3  # of the shortest wavelength


def _default_rule(curve: Curve, start: LayeredModel | None) -> str:
    """Group velocity leaves a constant of the phase open. The wavelength rule closes it, and the logs would not."""
    return "model" if start is not None else "logs" if (curve.kind == "phase").any() else "average"


class Parameters:
    """`mean` is the prior's, `first` is where the iteration starts, and `limits` are what no solution may break."""

    def __init__(
        self, curve: Curve, start: LayeredModel | None, options: InversionOptions, tops: Floats | None = None
    ) -> None:
        self.rule = options.start_rule or _default_rule(curve, start)
        self.vp_rule = options.vp or (
            "tied" if options.poisson is not None else "estimated" if start is None else "fixed"
        )
        if start is None and (self.rule == "model" or (self.vp_rule != "estimated" and options.poisson is None)):
            raise InputError("this start_rule or vp takes its values from a starting model. Give one with --start.")
        self.options, self.tops = options, layer_tops(curve, start, options) if tops is None else tops
        self.count = count = self.tops.size
        middle = centres(self.tops)
        self.fixed_tops = np.union1d(options.known_depths, [0.0] if start is None else start.top)
        self.wet = middle >= (np.inf if options.water_table is None else options.water_table)
        self.vp, self.density = np.zeros(count), None if options.density is None else np.full(count, options.density)
        ratio = np.full(count, ratio_of(_POISSON if options.poisson is None else options.poisson))
        vs = None if self.rule == "model" else starting_vs(curve, self.tops, self.rule)
        if start is not None:
            inside = start.layer_at(np.append(middle[:-1], self.tops[-1] + 1e-6))
            vs, self.vp = start.vs[inside] if vs is None else vs, start.vp[inside]
            self.density = start.density[inside] if self.density is None else self.density
            ratio = (start.vs / start.vp)[inside] ** 2 if options.poisson is None else ratio
        assert vs is not None
        # Strata may be sought where nothing that the user gave belongs to the fine layers.
        given = (start, options.thickness, options.water_table or None, options.correlation_length)
        self.movable = count > 3 and options.start_rule in (None, "logs") and all(value is None for value in given)
        own_layers = start is not None and bool(np.isin(self.tops, self.fixed_tops).all())
        self.prior = Prior(self.tops, options, self.rule == "logs", own_layers, _FINEST * guide(curve)[0][0])
        self.ratio = ratio
        parts = [np.log(vs)]
        if self.vp_rule == "estimated":
            wetter = _WET_SHIFT * -np.expm1(-middle / _WET_DEPTH) * (start is None and options.water_table is None)
            parts.append(logit(np.clip(ratio / _MOST_RATIO, 0.01, 0.95)) - wetter)
        if self.density is None:
            parts.append(np.zeros(count))
        self.size = count * len(parts)
        self.low, self.high = self._bounds(curve)
        self.limits = Limits.between(self.low, self.high, count * options.increasing)
        self.first = self.admissible(np.concatenate(parts))
        self.mean = self.first.copy()
        self.mean[:count] = logs.FITTED.mean(middle) if self.rule == "logs" else parts[0]

    def _bounds(self, curve: Curve) -> Range:
        """Of the unknowns. Where Vp does not follow Vs, a bound on Poisson's ratio is one on Vs."""
        vs, ratio = given_ranges(self.tops, self.options)
        least_vp = np.maximum(self.vp * (self.vp_rule == "fixed"), self.options.water_vp * self.wet)
        vs = vs.within(least_vp * np.sqrt(ratio.low), np.inf)
        if self.vp_rule == "fixed":
            vs = vs.within(0, np.where(self.wet & (ratio.high == 1), np.inf, least_vp * np.sqrt(ratio.high)))
            vs = vs.within(0, np.where(self.wet, np.inf, self.vp / _LEAST_VP_OVER_VS))
        elif self.vp_rule == "tied":
            by_water = self.wet & (self.ratio > ratio.high)
            vs = vs.within(0, np.where(by_water, least_vp * np.sqrt(ratio.high), np.inf))
            ratio = ratio.within(np.where(by_water, 0, self.ratio), self.ratio)
        else:
            ratio = ratio.within(*(_MOST_RATIO * expit([-_MOST_LOGIT, _MOST_LOGIT])))
        if self.options.increasing:
            vs = Range(np.maximum.accumulate(vs.low), np.minimum.accumulate(vs.high[::-1])[::-1])
        require_room(ratio, self.tops, "Poisson's ratio")
        require_room(vs, self.tops, "Vs")
        parts = [np.log(trapping(vs, curve))]
        if self.vp_rule == "estimated":
            parts.append(logit(np.array(ratio) / _MOST_RATIO))
        if self.density is None:
            parts.append(np.outer([-1, 1], np.ones(self.count)))
        return Range(*np.hstack(parts))

    def admissible(self, m: Floats) -> Floats:
        """The nearest unknowns within the limits."""
        return self.limits.nearest(m, np.eye(m.size))

    def carried(self, m: Floats, to: "Parameters") -> Floats:
        """The unknowns on other layers."""
        return np.asarray(
            m.reshape(-1, self.count)[:, np.searchsorted(self.tops, centres(to.tops), "right") - 1].ravel()
        )

    def materials(self, m: Floats, layers: Ints) -> tuple[Floats, Floats, Floats]:
        """Vp, Vs and density from the unknowns of some layers."""
        n, vs = layers.size, np.exp(m[: layers.size])
        ratio = _MOST_RATIO * expit(m[n : 2 * n]) if self.vp_rule == "estimated" else self.ratio[layers]
        vp = (
            np.maximum(self.vp[layers], _LEAST_VP_OVER_VS * vs)
            if self.vp_rule == "fixed"
            else np.minimum(vs / np.sqrt(ratio), 19e3)
        )
        vp = np.where(self.wet[layers], np.maximum(vp, self.options.water_vp), vp)
        if self.density is not None:
            return vp, vs, self.density[layers]
        return vp, vs, _DENSITY * (vs / 300) ** _DENSITY_POWER * np.exp(m[-n:])

    def model(self, m: Floats) -> LayeredModel:
        return LayeredModel(np.diff(self.tops), *self.materials(m, np.arange(self.count)))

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

    def covariance(self, m: Floats | None = None, roughness: float = 1.0) -> Floats:
        """The prior's; see `Prior.correlation`."""
        log_vs = None if m is None else m[: self.count]
        alike, blocks = self.prior.correlation(log_vs, roughness), [self.prior.of_vs(log_vs, roughness)]
        if self.vp_rule == "estimated":
            blocks.append(_RATIO_STD**2 * (0.4 + 0.6 * alike))
        if self.density is None:
            blocks.append(_DENSITY_STD**2 * alike)
        return np.asarray(block_diag(*blocks))
