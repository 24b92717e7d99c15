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
from ..engine.limits import Inequalities
from ..rock import VP_OVER_VS, Rock
from .bounds import Range, given_ranges, ratio_of, require_room, trapping
from .guide import guide
from .options import InversionOptions
from .prior import Prior
from .start import centres, layer_tops, starting_vs
from .trend import expected_log_vs

_MOST_RATIO = 0.42  # of (Vs/Vp)², which is a Poisson's ratio of 0.14
_MOST_LOGIT = 7.0  # a Vp of 50 times Vs
_POISSON = 0.35
_RATIO_STD = 1.3  # of the logit: it reaches from dry sand to saturated clay
_ROCK_RATIO = float(logit(VP_OVER_VS**-2 / _MOST_RATIO))  # water hardly changes it
_ROCK_RATIO_STD = 0.5
_HALF_ROCK = 800.0  # m/s: the Vs at which the expected ratio is halfway from soil's to rock's
_WET_SHIFT = 0.3  # by which the logit falls with depth, since deeper ground is more often wet
_WET_DEPTH = 5.0  # m, over which it does so
_DENSITY = 1900.0  # kg/m³, at a Vs of 300 m/s
_DENSITY_POWER = 0.06  # of Vs, with which it rises a little
_DENSITY_STD = 0.05  # in the logarithm
_LEAST_VP_OVER_VS = 1.2
_MOST_VP = 19e3  # m/s
_FINEST = 0.3  # of the shortest wavelength


def _start_rule(curve: Curve, start: LayeredModel | None, options: InversionOptions) -> str:
    """Group velocity leaves a constant of the phase open. The wavelength rule closes it, and the logs would not."""
    if options.start_rule:
        return options.start_rule
    if start is not None:
        return "model"
    return "logs" if (curve.kind == "phase").any() else "average"


def _vp_rule(start: LayeredModel | None, options: InversionOptions) -> str:
    if options.vp:
        return options.vp
    if options.poisson is not None:
        return "tied"
    return "estimated" if start is None else "fixed"


class Parameters:
    """The unknowns on one set of layers.

    Attributes:
        count, size: the number of layers, and of unknowns.
        mean: the prior's.
        first: where the iteration starts.
        low, high, limits: what no solution may break.
        vp, ratio, density: by layer, the Vp, (Vs/Vp)² and density that were given or assumed. The density is None if
            it is estimated.
        movable: whether strata may be sought. They may if nothing that the user gave belongs to these layers.
        is_mixture: whether the prior allows for rock and for a pavement. It does, unless the user chose another.
    """

    def __init__(
        self, curve: Curve, start: LayeredModel | None, options: InversionOptions, tops: Floats | None = None
    ) -> None:
        self._curve = curve
        self._start = start
        self.options = options
        self.rule = _start_rule(curve, start, options)
        self.vp_rule = _vp_rule(start, options)
        if start is None and (self.rule == "model" or (self.vp_rule != "estimated" and options.poisson is None)):
            raise InputError("this start_rule or vp takes its values from a starting model. Give one with --start.")

        self.tops = layer_tops(curve, start, options) if tops is None else tops
        self.count = self.tops.size
        self.fixed_tops = np.union1d(options.known_depths, [0.0] if start is None else start.top)
        self.wet = centres(self.tops) >= (np.inf if options.water_table is None else options.water_table)
        given = (start, options.thickness, options.water_table or None, options.correlation_length)
        self.movable = self.count > 3 and options.start_rule in (None, "logs") and all(one is None for one in given)
        is_usual_prior = (self.rule == "logs" or not (options.start_rule or start)) and not options.has_own_prior
        self.is_mixture = is_usual_prior and self.count > 2

        self.vp, self.ratio, self.density = self._given_materials(start)
        own_layers = start is not None and bool(np.isin(self.tops, self.fixed_tops).all())
        wavelengths, _ = guide(curve)
        self.prior = Prior(self.tops, options, self.rule == "logs", own_layers, _FINEST * wavelengths[0])

        guess = self._first_guess(curve, start)
        self.size = guess.size
        self.low, self.high = self._bounds(curve)
        self.limits = self._limits_between(self.low, self.high)
        self.first = self.admissible(guess)
        self.mean = self.first.copy()
        self.mean[: self.count] = guess[: self.count]
        if self.rule == "logs":
            self.mean[: self.count] = expected_log_vs(curve, centres(self.tops))

    def on_layers(self, tops: Floats) -> "Parameters":
        return Parameters(self._curve, self._start, self.options, tops)

    @property
    def has_own_layers(self) -> bool:
        """Whether the user chose them."""
        return self.options.has_own_layers(self._start)

    def _layers_of(self, start: LayeredModel) -> Ints:
        """The layer of the starting model in which each of these lies."""
        return np.asarray(start.layer_at(np.append(centres(self.tops)[:-1], self.tops[-1] + 1e-6)))

    def _given_materials(self, start: LayeredModel | None) -> tuple[Floats, Floats, Floats | None]:
        options = self.options
        ratio = np.full(self.count, ratio_of(_POISSON if options.poisson is None else options.poisson))
        density = None if options.density is None else np.full(self.count, options.density)
        if start is None:
            return np.zeros(self.count), ratio, density
        layers = self._layers_of(start)
        if options.poisson is None:
            ratio = (start.vs / start.vp)[layers] ** 2
        if density is None:
            density = start.density[layers]
        return start.vp[layers], ratio, density

    def _first_guess(self, curve: Curve, start: LayeredModel | None) -> Floats:
        """Of the unknowns, with no regard to the limits."""
        if start is not None and self.rule == "model":
            vs = start.vs[self._layers_of(start)]
        else:
            vs = starting_vs(curve, self.tops, self.rule)
        parts = [np.log(vs)]
        if self.vp_rule == "estimated":
            ratio = logit(np.clip(self.ratio / _MOST_RATIO, 0.01, 0.95))
            if start is None and self.options.water_table is None:
                ratio += _WET_SHIFT * np.expm1(-centres(self.tops) / _WET_DEPTH)
            if start is None:
                ratio += (_ROCK_RATIO - ratio) * vs**4 / (vs**4 + _HALF_ROCK**4)
            parts.append(ratio)
        if self.density is None:
            parts.append(np.zeros(self.count))
        return np.concatenate(parts)

    def _ranges(self) -> tuple[Range, Range]:
        """Of Vs and of (Vs/Vp)². Where Vp does not follow Vs, a bound on Poisson's ratio is one on Vs."""
        vs, ratio = given_ranges(self.tops, self.options)
        least_vp = np.where(self.wet, self.options.water_vp, 0.0)
        if self.vp_rule == "fixed":
            least_vp = np.maximum(self.vp, least_vp)
        vs = vs.within(least_vp * np.sqrt(ratio.low), np.inf)
        if self.vp_rule == "fixed":
            vs = vs.within(0, np.where(self.wet & (ratio.high == 1), np.inf, least_vp * np.sqrt(ratio.high)))
            vs = vs.within(0, np.where(self.wet, np.inf, self.vp / _LEAST_VP_OVER_VS))
        elif self.vp_rule == "tied":
            by_water = self.wet & (self.ratio > ratio.high)
            vs = vs.within(0, np.where(by_water, least_vp * np.sqrt(ratio.high), np.inf))
            ratio = ratio.within(np.where(by_water, 0, self.ratio), self.ratio)
        else:
            ratio = ratio.within(_MOST_RATIO * expit(-_MOST_LOGIT), _MOST_RATIO * expit(_MOST_LOGIT))
        if self.options.increasing:
            vs = Range(np.maximum.accumulate(vs.low), np.minimum.accumulate(vs.high[::-1])[::-1])
        return vs, ratio

    def _bounds(self, curve: Curve) -> Range:
        """Of the unknowns."""
        vs, ratio = self._ranges()
        require_room(ratio, self.tops, "Poisson's ratio")
        require_room(vs, self.tops, "Vs")
        parts = [np.log(trapping(vs, curve))]
        if self.vp_rule == "estimated":
            parts.append(logit(np.array(ratio) / _MOST_RATIO))
        if self.density is None:
            parts.append(np.outer([-1, 1], np.ones(self.count)))
        return Range(*np.hstack(parts))

    def _limits_between(self, low: Floats, high: Floats) -> Inequalities:
        return Inequalities.between(low, high, rising=self.count if self.options.increasing else 0)

    def admissible(self, m: Floats) -> Floats:
        """The nearest unknowns within the limits."""
        return self.limits.nearest(m, np.eye(m.size))

    def carried(self, m: Floats, to: "Parameters") -> Floats:
        """The unknowns on other layers."""
        layers = np.searchsorted(self.tops, centres(to.tops), "right") - 1
        return np.asarray(m.reshape(-1, self.count)[:, layers].ravel())

    def materials(self, m: Floats, layers: Ints) -> tuple[Floats, Floats, Floats]:
        """Vp, Vs and density from the unknowns of some layers."""
        n = layers.size
        vs = np.exp(m[:n])
        if self.vp_rule == "fixed":
            vp = np.maximum(self.vp[layers], _LEAST_VP_OVER_VS * vs)
        else:
            ratio = _MOST_RATIO * expit(m[n : 2 * n]) if self.vp_rule == "estimated" else self.ratio[layers]
            vp = np.minimum(vs / np.sqrt(ratio), _MOST_VP)
        vp = np.where(self.wet[layers], np.maximum(vp, self.options.water_vp), vp)
        if self.density is not None:
            return vp, vs, self.density[layers]
        return vp, vs, _DENSITY * (vs / 300) ** _DENSITY_POWER * np.exp(m[-n:])

    def model(self, m: Floats) -> LayeredModel:
        return LayeredModel(np.diff(self.tops), *self.materials(m, np.arange(self.count)))

    def jacobian(self, m: Floats, model: LayeredModel, kernels: Floats) -> Floats:
        """From derivatives by ln (Vp, Vs, density, thickness), points × 4 × layers, to derivatives by the unknowns."""
        by_vp, by_vs, by_density, _ = kernels.transpose(1, 0, 2)
        is_vp_held = (self.vp_rule == "fixed") | (self.wet & (model.vp == self.options.water_vp))
        by_vp = np.where(is_vp_held, 0.0, by_vp)
        columns = [by_vs + by_vp]
        if self.vp_rule == "estimated":
            columns.append(-0.5 * by_vp * expit(-m[self.count : 2 * self.count]))
        if self.density is None:
            columns[0] += _DENSITY_POWER * by_density
            columns.append(by_density)
        return np.hstack(columns)

    def covariance(self, m: Floats | None = None, roughness: float = 1.0) -> Floats:
        """The prior's; see `Prior.correlation`."""
        log_vs = None if m is None else m[: self.count]
        correlation = self.prior.correlation(log_vs, roughness)
        blocks = [self.prior.of_vs(log_vs, roughness)]
        if self.vp_rule == "estimated":
            blocks.append(_RATIO_STD**2 * (0.4 + 0.6 * correlation))
        if self.density is None:
            blocks.append(_DENSITY_STD**2 * correlation)
        return np.asarray(block_diag(*blocks))

    def with_rock(self, mean: Floats, covariance: Floats, m: Floats, of_vs: Rock) -> tuple[Floats, Floats, Floats]:
        """A prior's mean and covariance, and the unknowns `m`, with rock in place of some layers."""
        kinds = [of_vs]
        if self.vp_rule == "estimated":
            size = of_vs.mean.size
            ratio = np.full(size, _ROCK_RATIO)
            kinds.append(
                Rock(of_vs.layers, ratio, np.full((size, size), _ROCK_RATIO_STD**2) * (0.9 + 0.1 * np.eye(size)))
            )
        mean, covariance, m = mean.copy(), covariance.copy(), m.copy()
        for n, kind in enumerate(kinds):
            own = slice(n * self.count, (n + 1) * self.count)
            mean[own], covariance[own, own] = kind.imposed(mean[own], covariance[own, own])
            m[own][kind.layers] = kind.mean
        return mean, covariance, m
