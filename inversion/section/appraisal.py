"""How far a section can be trusted: its intervals, and the depth to which it is resolved.

The linearised posterior alone is far too narrow, because most of the error comes from the prior and from the model. So
the intervals are read from random sections that also differ as the shots do, and as the rivals do. An interface's
uncertain depth then gives a wide interval beside it, and a narrow one elsewhere.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Floats
from ..estimate import Z90
from .search import Found, Judged

_DRAWS = 90
TUNE = dict(post=1.0, shots=1.0, floor=0.015, blind=2.0)
_RESOLVED = 0.03  # the standard deviation of ln Vs over a patch as wide as it is deep, if it alone were unknown
_UNKNOWN = 0.35  # the standard deviation of ln Vs where the waves do not reach


class Appraisal(NamedTuple):
    """On a grid of depths × positions."""

    draws: Floats  # of ln Vs, on a new first axis
    floor: Floats  # a further standard deviation of ln Vs, for what none of the rivals can represent
    resolved_depth: Floats  # by position, m


def _draws(found: Found, rival: Judged, count: int, rng: np.random.Generator) -> Floats:
    """Of its unknowns. Besides the posterior's own scatter, each gives the shots random weights (a wild bootstrap)."""
    model = rival.model
    factor = np.linalg.cholesky(rival.hessian + found.inversion.prior(model).linearised(model.m).hessian)
    own = TUNE["post"] * rng.standard_normal((model.m.size, count))
    pulls = (rival.descents - rival.descents.mean(axis=0)).T @ rng.standard_normal((len(rival.descents), count))
    whitened = own + TUNE["shots"] * scipy.linalg.solve_triangular(factor, pulls, lower=True)
    return np.asarray(model.m + scipy.linalg.solve_triangular(factor.T, whitened).T)


def _patch_errors(best: Judged) -> Floats:
    """At the nodes of the layout: how well the data alone fix ln Vs over a patch around each."""
    layout = best.model.layout
    errors = np.empty(layout.index.field.shape)
    for row, (unknowns, depth) in enumerate(zip(layout.index.field, layout.z, strict=True)):
        patches = np.exp(-(((layout.x[:, None] - layout.x) / max(depth, layout.x[1] - layout.x[0])) ** 2))
        errors[row] = np.sum(patches @ best.hessian[np.ix_(unknowns, unknowns)] * patches, axis=1) ** -0.5
    errors[-1] = np.maximum(errors[-1], 2 * errors[-2])  # this row also stands for all that lies below
    return np.minimum.accumulate(errors[::-1])[::-1]  # waves that reach a depth also feel the ground above it


def appraise(found: Found, x: Floats, depth: Floats) -> Appraisal:
    rng = np.random.default_rng(0)
    draws = [
        np.log(rival.model.layout.on_grid(m, x, depth).vs).astype(np.float32)
        for rival in found.rivals
        for m in _draws(found, rival, _DRAWS // len(found.rivals), rng)
    ]
    layout = found.rivals[0].model.layout
    nodes = scipy.interpolate.RegularGridInterpolator((layout.z, layout.x), _patch_errors(found.rivals[0]))
    errors = nodes((np.minimum(depth, layout.z[-1])[:, None], np.clip(x, layout.x[0], layout.x[-1])))
    is_resolved = (errors < _RESOLVED) & (depth < layout.z[-1])[:, None]
    resolved_depth = depth[np.maximum(is_resolved.sum(axis=0) - 1, 0)]
    beyond = np.clip(depth[:, None] / np.maximum(resolved_depth, depth[1]) - 1, 0, 1)
    floor = np.hypot(TUNE["floor"], np.minimum(TUNE["blind"] * errors + beyond * _UNKNOWN, _UNKNOWN))
    return Appraisal(np.array(draws), floor, resolved_depth)


def interval(estimate: Floats, draws: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """The 5th and 95th percentiles. All but `floor` are logarithms. The interval always holds the estimate."""
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    below = np.hypot(np.maximum(estimate - low, 0), Z90 * floor)
    above = np.hypot(np.maximum(high - estimate, 0), Z90 * floor)
    return estimate - below, estimate + above
