"""The warnings that a fit of records earns."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...modeling import LayeredModel
from ..estimate import Estimate
from .appraisal import Appraisal
from .refining import Fit

_POOR = 0.5  # of the energy, unexplained
_SCATTERED = 0.15  # the same, where the waves are clearest
_LEAST_OCTAVES = 1.0
_DIFFERENT = 0.08  # in time-averaged Vs
_UNEVEN = 0.08  # the standard deviation of phase velocity along the line
_SHARES = (0.25, 0.5)  # of the resolved depth, to which averages are compared


def _difference(model: LayeredModel, other: LayeredModel, resolved: float) -> tuple[float, float]:
    """The most by which their time-averaged Vs differ, and to which depth."""
    depths = [max(share * resolved, 0.1) for share in _SHARES]
    return max((abs(np.log(other.average_vs(depth) / model.average_vs(depth))), depth) for depth in depths)


def doubts_of(
    fit: Fit,
    appraisal: Appraisal,
    estimates: Sequence[Estimate],
    resolved: float,
    band: tuple[float, float],
    unexplained: float,
) -> Iterator[str]:
    """The first of `estimates` is the fit's own, and the rest are its rivals'."""
    model = estimates[0].model
    if unexplained > _POOR or fit.scatter > _SCATTERED:
        yield (
            f"Flat layers leave {100 * unexplained:.0f} % of the records unexplained, and {100 * fit.scatter:.0f} % "
            "where the waves are clearest. Check the geometry, and compare the traces in the report."
        )
    if np.log2(band[1] / band[0]) < _LEAST_OCTAVES:
        yield f"Only {band[0]:.3g} to {band[1]:.3g} Hz is explained, which is too narrow a band to tell depths apart."
    if appraisal.lateral > _UNEVEN:
        yield f"The waves' speed varies by about {100 * appraisal.lateral:.0f} % along the line."
    for rival in estimates[1:]:
        difference, depth = _difference(model, rival.model, resolved)
        if difference > _DIFFERENT:
            yield (
                f"Other ground fits about as well, with a Vs of {rival.model.average_vs(depth):.0f} m/s to "
                f"{depth:.3g} m in place of {model.average_vs(depth):.0f}. The intervals cover both."
            )
            break
