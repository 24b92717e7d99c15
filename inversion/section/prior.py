"""What is expected of a section before the shots are seen.

Most terms have heavy tails: small changes are Gaussian, and large ones cost only in proportion to their size (total
variation). So a layer is nearly uniform unless the data show a body in it, and an interface may have a step.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...core.arrays import Floats
from ..engine.objective import Quadratic
from .layout import Layout
from .misfit import Nuisances

_GAUSSIAN = 1e3  # a corner that is never reached
_LEVEL = 1e-3  # what is left of the freedom along the line, in flat layers


class Freedom(NamedTuple):
    """Factors on the usual sizes of lateral change."""

    field: float = 1.0
    interfaces: float = 1.0


FLAT = Freedom(_LEVEL, _LEVEL)
SMOOTH = Freedom(field=2.0)  # with no interfaces, the field must make all the change


class SectionPrior(NamedTuple):
    """Each row of `operator` times the unknowns, less its `centre`, is a term with the standard deviation `size`.

    Beyond `corner` times that, the term's cost grows only linearly.
    """

    operator: Any
    centre: Floats
    size: Floats
    corner: Floats

    def _terms(self, m: Floats) -> tuple[Floats, Floats]:
        terms = (self.operator @ m - self.centre) / self.size
        return terms, np.sqrt(1 + (terms / self.corner) ** 2)

    def cost(self, m: Floats) -> float:
        terms, slack = self._terms(m)
        return float(np.sum(2 * terms**2 / (1 + slack)))

    def linearised(self, m: Floats) -> Quadratic:
        terms, slack = self._terms(m)
        scaled = sparse.diags(1 / (self.size * slack)) @ self.operator
        return Quadratic((self.operator.T @ sparse.diags(1 / self.size) @ scaled).toarray(), -(scaled.T @ terms))


def section_prior(layout: Layout, start: Floats, nuisances: Nuisances, freedom: Freedom) -> SectionPrior:
    """About the unknowns `start`. `nuisances` holds the places of those among the unknowns."""
    index = layout.index
    identity = sparse.identity(start.size, format="csr")
    terms = []

    def add(operator: Any, centre: Any, size: Any, corner: float = _GAUSSIAN) -> None:
        count = operator.shape[0]
        terms.append((operator, *(np.broadcast_to(values, count) for values in (centre, size, corner))))

    def near(unknowns: np.ndarray, centre: Any, size: float, corner: float = _GAUSSIAN) -> None:
        add(identity[unknowns.ravel()], centre, size, corner)

    def like(first: np.ndarray, second: np.ndarray, size: Any, corner: float = _GAUSSIAN) -> None:
        add(identity[first.ravel()] - identity[second.ravel()], 0.0, size, corner)

    bodies = _GAUSSIAN if freedom == FLAT else 0.7
    faults = _GAUSSIAN if freedom == FLAT else 0.5
    near(index.trend, start[index.trend], 0.5)
    like(index.trend[1:], index.trend[:-1], 0.04 if layout.interfaces else 0.08)
    near(index.field, 0.0, 0.06 * freedom.field, bodies)
    like(index.field[:, 1:], index.field[:, :-1], 0.035 * freedom.field, bodies)
    like(index.field[1:], index.field[:-1], 0.05 * freedom.field, bodies)
    near(index.steps, start[index.steps], 0.3)
    near(index.interfaces, start[index.interfaces].ravel(), 0.3 * np.sqrt(layout.x.size))
    like(index.interfaces[:, 1:], index.interfaces[:, :-1], 0.05 * freedom.interfaces, faults)
    near(index.ratio, start[index.ratio], 0.6 * np.sqrt(index.ratio.size))
    like(index.ratio[1:], index.ratio[:-1], 0.1 * freedom.field)
    near(index.ratio_steps, 0.0, 0.4)
    near(index.water, start[index.water], 0.2)
    near(index.water_table, start[index.water_table], 0.5 * np.sqrt(index.ratio.size))
    like(index.water_table[1:], index.water_table[:-1], 0.1 * freedom.interfaces)
    if layout.has_body:
        near(index.body[:1], start[index.body[0]], 3 * np.exp(start[index.body[2]]))
        near(index.body[1:4], start[index.body[1:4]], 0.8)
        slowing, lightening = (identity[[unknown]] for unknown in index.body[4:])
        add(lightening, start[index.body[5]], 1.0)
        add(slowing - 0.4 * lightening, -0.4, 0.3)  # the waves hardly feel the Vs of a light body, but it is low too
    near(index.damping, start[index.damping], 0.7)
    like(index.damping[1:], index.damping[:-1], 0.5)
    near(nuisances.gains, 0.0, 0.15, 1.0)
    near(nuisances.common_shift, 0.0, 0.3, 0.3)
    near(nuisances.shifts, 0.0, 0.05, 0.3)
    operators, *columns = zip(*terms, strict=True)
    return SectionPrior(sparse.vstack(operators, format="csr"), *map(np.concatenate, columns))
