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
_UNEVEN = 0.75  # chosen so that the intervals hold on the lines of benchmarks/line_accuracy.py, with --seed 11
_LEAST = 0.2  # of the unevenness
_DETAIL = 0.01  # the standard deviation of ln Vs between the nodes, at an unevenness of 1
_RESOLVED = 0.05  # the standard deviation of ln Vs over a patch as wide as it is deep, if it alone were unknown
_UNKNOWN = 0.35  # the standard deviation of ln Vs where the waves do not reach


class Appraisal(NamedTuple):
    """On a grid of depths × positions."""

    draws: Floats  # of ln Vs, on a new first axis
    floor: Floats  # a further standard deviation of ln Vs, for what none of the rivals can represent
    resolved_depth: Floats  # by position, m


def _unevenness(found: Found, rival: Judged) -> float:
    """How uneven the layers are where the data show them, as a factor on the prior's freedom.

    It is a median, so that one void or lens does not widen the intervals of the whole section.
    """
    if found.is_flat:
        return 1.0
    model = rival.model
    field = model.layout.index.field.ravel()
    precision = found.inversion.prior(model).linearised(model.m).hessian
    before, after = (np.diag(np.linalg.inv(matrix))[field] for matrix in (precision, precision + rival.hessian))
    expected = np.maximum(before - after, 1e-12)  # the variance of the estimate, if the prior is right
    sizes = np.abs(model.m[field]) / np.sqrt(expected)
    return max(_UNEVEN * float(np.quantile(sizes, 0.5, weights=expected / before, method="inverted_cdf")), _LEAST)


def _draws(found: Found, rival: Judged, unevenness: float, count: int, rng: np.random.Generator) -> Floats:
    """Of its unknowns. Each is the estimate for a shifted prior and random weights on the shots (wild bootstrap)."""
    model = rival.model
    freedom = model.freedom._replace(field=unevenness * model.freedom.field)
    precision = found.inversion.prior(model._replace(freedom=freedom)).linearised(model.m).hessian
    of_prior = np.linalg.cholesky(precision) @ rng.standard_normal((model.m.size, count))
    of_shots = (rival.descents - rival.descents.mean(axis=0)).T @ rng.standard_normal((len(rival.descents), count))
    factor = scipy.linalg.cho_factor(rival.hessian + precision)
    return np.asarray(model.m + scipy.linalg.cho_solve(factor, of_prior + of_shots).T)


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
    unevenness = [_unevenness(found, rival) for rival in found.rivals]
    draws = [
        np.log(rival.model.layout.on_grid(m, x, depth).vs).astype(np.float32)
        for rival, own in zip(found.rivals, unevenness, strict=True)
        for m in _draws(found, rival, own, _DRAWS // len(found.rivals), rng)
    ]
    layout = found.rivals[0].model.layout
    nodes = scipy.interpolate.RegularGridInterpolator((layout.z, layout.x), _patch_errors(found.rivals[0]))
    errors = nodes((np.minimum(depth, layout.z[-1])[:, None], np.clip(x, layout.x[0], layout.x[-1])))
    is_resolved = (errors < _RESOLVED) & (depth < layout.z[-1])[:, None]
    resolved_depth = depth[np.maximum(is_resolved.sum(axis=0) - 1, 0)]
    beyond = np.clip(np.maximum(errors / _RESOLVED, depth[:, None] / layout.z[-1]) - 1, 0, 1)
    floor = np.minimum(unevenness[0] * np.hypot(_DETAIL, errors) + beyond * _UNKNOWN, _UNKNOWN)
    return Appraisal(np.array(draws), floor, resolved_depth)


def interval(estimate: Floats, draws: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """The 5th and 95th percentiles. All but `floor` are logarithms. The interval always holds the estimate."""
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    below = np.hypot(np.maximum(estimate - low, 0), Z90 * floor)
    above = np.hypot(np.maximum(high - estimate, 0), Z90 * floor)
    return estimate - below, estimate + above
