"""The building codes' site classes, as far as Vs decides them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..modeling import LayeredModel
from .estimate import Estimate, probabilities_of

CODE_DEPTH = 30.0  # m
UNDECIDED = (
    "Vs cannot decide the rules on soft clay, peat and liquefaction (ASCE's E and F, Eurocode's S1 and S2), or ASCE's "
    "limit of 3 m of soil under the footing in classes A and B."
)
_FOOT = 0.3048
_EUROCODE = "Eurocode 8"
# From the softest class to the stiffest, and the Vs30 between each and the next, m/s.
_BY_VS30 = {
    "ASCE 7-22": ("E DE D CD C BC B A", _FOOT * np.array([500, 700, 1000, 1450, 2100, 3000, 5000])),
    "ASCE 7-16": ("E D C B A", _FOOT * np.array([600, 1200, 2500, 5000])),
    _EUROCODE: ("D C B A", np.array([180.0, 360.0, 800.0])),
}
# EN 1998-1:2004, table 3.1. Type A has at most 5 m of weaker cover on its rock. Type E has 5 to 20 m of cover whose Vs
# is that of type C or D.
_ROCK = 800.0  # m/s
_THIN_COVER, _THICK_COVER = 5.0, 20.0  # m
_SOFT_COVER = 360.0  # m/s
_DRAWS = 4000


class SiteClass(NamedTuple):
    """By one code: the class of the profile, and the probability of every class."""

    code: str
    name: str
    probabilities: dict[str, float]


def _cover(model: LayeredModel, vs: Floats) -> tuple[Floats, Floats]:
    """The thickness, m, and the travel time, s, of what lies on rock, for each row of `vs` on the model's layers.

    Rock starts at the first fast layer below which the ground is also fast on average. So a pavement is no rock.
    """
    used = model.within(CODE_DEPTH) > 0
    thickness = model.within(CODE_DEPTH)[used]
    times = thickness / vs[:, used]
    average_below = np.cumsum(thickness[::-1]) / np.cumsum(times[:, ::-1], axis=1)
    is_rock = (vs[:, used] > _ROCK) & (average_below[:, ::-1] > _ROCK)
    is_cover = ~np.logical_or.accumulate(is_rock, axis=1)
    return (is_cover * thickness).sum(axis=1), (is_cover * times).sum(axis=1)


def _classes(code: str, model: LayeredModel, vs: Floats, vs30: Floats) -> np.ndarray:
    """The class of each row of `vs`."""
    names, edges = _BY_VS30[code]
    classes = np.array(names.split())[np.searchsorted(edges, vs30)]
    if code != _EUROCODE:
        return classes
    thickness, time = _cover(model, vs)
    is_covered = thickness > _THIN_COVER
    classes[is_covered & (classes == "A")] = "B"
    classes[is_covered & (thickness <= _THICK_COVER) & (thickness < _SOFT_COVER * time)] = "E"
    return classes


def site_classes(estimates: Sequence[Estimate]) -> list[SiteClass]:
    """Profiles are drawn from the mixture, and each is classified. The name is the first model's class."""
    rng = np.random.default_rng(0)
    counts = np.ceil(_DRAWS * probabilities_of(estimates)).astype(int)
    members = [estimate.drawn(count, rng) for estimate, count in zip(estimates, counts, strict=True)]
    best = estimates[0].model
    found = []
    for code, (names, _) in _BY_VS30.items():
        classes = np.concatenate(
            [
                _classes(code, estimate.model, vs, estimate.averages_of(vs, CODE_DEPTH))
                for estimate, vs in zip(estimates, members, strict=True)
            ]
        )
        possible = [*names.split(), "E"] if code == _EUROCODE else names.split()
        (name,) = _classes(code, best, best.vs[None], np.array([best.average_vs(CODE_DEPTH)]))
        found.append(SiteClass(code, str(name), {one: float(np.mean(classes == one)) for one in possible}))
    return found
