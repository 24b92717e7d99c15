"""The solvers that a scenario can name. modeling/solver.py has their contract."""

from ..fdsim.solver import FiniteDifferences
from ..modeling.elements.solver import ElementSolver
from ..modeling.exact.solver import LayeredSolver
from ..modeling.solver import Solver

_IN_ORDER: list[type[Solver]] = [LayeredSolver, FiniteDifferences, ElementSolver]

SOLVERS = {solver.name: solver for solver in _IN_ORDER}
"""By `solver.kind`. The kind "auto" takes the first that applies."""
