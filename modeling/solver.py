"""The contract that every solver keeps. scenarios/solvers.py lists the solvers that a scenario can name."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple, Self

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.findings import noticing
from ..core.progress import Progress, silent
from ..core.settings import Settings
from ..records import Gather
from .ground.lateral import Ground
from .survey import Impacts, Receivers, check_survey

Load = Literal["line", "point"]


class Solver(Settings, ABC):
    """Makes the records of known ground.

    A subclass needs a `name`, a docstring for the manual, and `gathers`. It overrides the two objections to say where
    it does not apply. Each of its fields that is also a key of a scenario's `[solver]` gets that key's value.

    Green's functions for traffic are made from `gathers`, so the records must be linear in the force, and reciprocal.
    """

    name: ClassVar[str]
    """Its `solver.kind`."""

    load: Load = "line"
    """Whether a force is in N/m along a line across the section, or in N at a point."""

    def objection_to_load(self) -> str | None:
        """Why it cannot make this `load`, with the remedy; or None if it can. It is asked when a scenario is read."""
        return None

    def objection(self, ground: Ground, shot: Impacts, receivers: Receivers) -> str | None:
        """Why it cannot record this shot on this ground, with the remedy; or None if it can."""
        return None

    @abstractmethod
    def gathers(
        self, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], progress: Progress
    ) -> list[Gather]:
        """Particle velocity in m/s: one gather for each shot, at its own receivers. Others call `solve`."""

    @property
    def cell_size(self) -> float | None:
        """The spacing of its grid along the line, m, if the user has fixed one."""
        return None

    def at_origin(self) -> Self:
        """The solver for a survey that was moved to x = 0 over flat ground: without settings that name a position."""
        return self

    def awaits_compiling(self) -> bool:
        """Whether its first use must wait for the compiler. A run then calls `warm_up` on a spare core."""
        return False

    def warm_up(self, direction: str) -> None:
        """Fill the cache of compiled code for forces in this direction, with as little other work as possible."""

    def first_objection(self, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers]) -> str | None:
        """To the load or to any of the shots; None if the solver applies."""
        if objection := self.objection_to_load():
            return objection
        for shot, receivers in zip(shots, spreads, strict=True):
            if objection := self.objection(ground, shot, receivers):
                return objection
        return None

    def solve(
        self, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], progress: Progress = silent
    ) -> list[Gather]:
        """`gathers`, once it is checked that the solver applies and that the survey can be recorded."""
        if objection := self.first_objection(ground, shots, spreads):
            raise InputError(objection)
        with noticing():  # so that what is found for several shots is said once
            for shot, receivers in zip(shots, spreads, strict=True):
                check_survey(shot, receivers, line_load=self.load == "line")
            return self.gathers(ground, shots, spreads, progress)


class Wavefield(NamedTuple):
    """Particle velocity in the region, m/s, as frames × depths × positions."""

    time: Floats
    x: Floats
    z: Floats
    velocity: Floats


class WavefieldSolver(Solver):
    """A solver that also knows the motion below the surface, and so can make a report's animation."""

    @abstractmethod
    def snapshots(
        self, ground: Ground, shot: Impacts, receivers: Receivers, frames: int, progress: Progress
    ) -> Wavefield:
        """So many pictures of the receivers' component, evenly over their record."""
