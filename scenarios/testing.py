"""For other projects' tests: a record whose ground is known, and an assertion against that ground."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, frozen
from ..core.display import Facts, brief, listed, span
from ..core.errors import InputError, concerning, wrong_type
from ..core.files import PathLike
from ..inversion import Answer, Profile
from ..modeling import LayeredModel
from ..records import Curve, Gather
from ..records.curve import require_choice
from .faults import with_noise
from .schema.loading import load_scenario
from .scoring.curves import Band, modal_scores
from .scoring.sites import Site
from .scoring.truth import MODES, Truth, default_band
from .synthesis import synthesise

_QUICK = {"solver.kind": "layered", "solver.load": "point", "receivers.x.count": 48, "receivers.duration": 0.6}
_STATISTICS: dict[str, tuple[str, Callable[[Floats], Any]]] = {
    "rms": ("RMS", lambda size: np.sqrt(np.mean(size**2))),
    "worst": ("greatest", np.max),
    "median": ("median", np.median),
}
_SHOWN = 5  # of the worst picks, or of the layers


@brief
@dataclass(frozen=True, eq=False)
class Known:
    """Records, and the truth about them.

    Attributes:
        records: one for each shot and blow.
        model: the ground below the middle of the receivers.
        band: the frequencies at which this survey can measure the fundamental, Hz.
    """

    records: tuple[Gather, ...]
    model: LayeredModel
    band: Band
    _truth: Truth

    def _facts(self) -> Facts:
        return {"records": str(len(self.records)), "Vs": listed(self.model.vs, "m/s"), "band": span(self.band, "Hz")}

    @property
    def record(self) -> Gather:
        """The first."""
        return self.records[0]

    def velocity(self, frequency: ArrayLike, mode: int = 0, kind: str = "phase") -> Floats:
        """The true curve, m/s; NaN where the mode does not exist."""
        frequencies = frozen(np.atleast_1d(frequency), "frequency")
        return np.array(self._truth.velocity(frequencies, kind, max(MODES, mode + 1))[mode])


def known_record(scenario: PathLike | None = None, settings: Mapping[str, Any] | None = None, trial: int = 0) -> Known:
    """One trial of a scenario, with `settings` overriding its dotted keys and its sweep left out.

    With no scenario, it is a noise-free blow into 48 geophones over one soft layer, which takes milliseconds.
    """
    study = load_scenario(scenario or "hammer", ({} if scenario else _QUICK) | dict(settings or {}))
    with concerning(study.origin):
        if not study.scenario.method:
            raise InputError("the scenario has only theoretical curves, and so no record.")
        made = synthesise(study.scenario, trial)
    truth = Site.under(study.scenario, made.ground, made.gathers).truth
    band = study.scenario.score.band or default_band(study.scenario, truth, made.gathers[0])
    return Known(tuple(with_noise(study.scenario, trial, made.gathers)), truth.model, band, truth)


def _curve_fault(
    curve: Curve, known: Known, limit: float, band: Band, mode: int, coverage: float, statistic: str
) -> str:
    picks, where = curve.select(curve.mode == mode), f"mode {mode} from {band[0]:g} to {band[1]:g} Hz"
    if len(kinds := set(picks.kind.tolist()) or {"phase"}) > 1:
        raise InputError("the curve holds both phase and group velocities. Check each on its own.")
    scores, each = modal_scores(picks, band, known._truth, (), mode, kind := kinds.pop())
    if not each.frequency.size or not scores["coverage"] >= coverage:
        has = f"run from {picks.frequency.min():.4g} to {picks.frequency.max():.4g} Hz" if len(picks) else "are none"
        covered = np.nan_to_num(scores["coverage"])
        return f"The picks cover {covered:.0%} of {where}, and must cover {coverage:.0%}. They {has}."
    size = np.nan_to_num(np.abs(each.error), nan=np.inf)  # a pick where the mode does not exist is wrong
    name, measure = _STATISTICS[statistic]
    if (error := float(measure(size))) <= limit:
        return ""
    worst = np.argsort(-size)[:_SHOWN]
    rows = zip(each.frequency[worst], known.velocity(each.frequency[worst], mode, kind), each.error[worst], strict=True)
    lines = [
        f"  {f:.4g} Hz: "
        + (f"{true * (1 + e):.1f} m/s against {true:.1f} ({e:+.1%})" if np.isfinite(e) else "the mode does not exist")
        for f, true, e in rows
    ]
    head = f"The {name} error of {where} is {error:.2%}, over the limit of {limit:.2%}."
    return "\n".join([f"{head} {np.sum(size > limit)} of {size.size} picks are beyond it. The worst:", *lines])


def _profile_fault(found: LayeredModel, true: LayeredModel, limit: float, depth: float) -> str:
    average, wanted = found.average_vs(depth), true.average_vs(depth)
    if abs(average / wanted - 1) <= limit:
        return ""
    z = (np.arange(_SHOWN) + 0.5) / _SHOWN * depth
    rows = zip(z, found.vs[found.layer_at(z)], true.vs[true.layer_at(z)], strict=True)
    off = f"{average:.1f} m/s against {wanted:.1f} ({average / wanted - 1:+.1%})"
    head = f"Vs to {depth:g} m is {off}, over the limit of {limit:.1%}. By depth:"
    return "\n".join([head, *(f"  {at:.3g} m: {vs:.0f} m/s against {own:.0f}" for at, vs, own in rows)])


def assert_within(
    found: Curve | LayeredModel | Profile | Answer,
    known: Known,
    limit: float,
    *,
    band: Band | None = None,
    mode: int = 0,
    coverage: float = 0.5,
    depth: float = 10.0,
    statistic: str = "rms",
) -> None:
    """Raise an AssertionError that shows where it is wrong, unless the error is within `limit`, a fraction.

    For a curve that is the RMS error of `mode` over `band`, of which it must have picks in the share `coverage`. With
    `statistic="worst"` every pick in the band must be within the limit, and with "median" only half of them.
    For a profile it is the error of time-averaged Vs to `depth`, m.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    if not 0 < limit < 1:
        raise InputError(f"limit is {limit:g}. Give a fraction: 0.03 for 3 %.")
    require_choice(statistic, "statistic", _STATISTICS)
    if not isinstance(known, Known):
        raise wrong_type(known, "assert_within's second argument", "what known_record returns")
    if isinstance(found, Curve):
        fault = _curve_fault(found, known, limit, band or known.band, mode, coverage, statistic)
    elif isinstance(found, LayeredModel | Profile | Answer):
        fault = _profile_fault(found if isinstance(found, LayeredModel) else found.model, known.model, limit, depth)
    else:
        advice = "A measurement has one as its .curve, and a fit as its .profile."
        raise wrong_type(found, "assert_within", "a Curve, a LayeredModel or a Profile", advice)
    if fault:
        raise AssertionError(fault)
