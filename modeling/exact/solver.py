"""The exact layered response, as a `Solver`."""

from collections.abc import Sequence

from ...core.progress import Progress
from ...records import Gather
from ..ground.lateral import Ground
from ..solver import Solver
from ..survey import Impacts, Receivers
from .response import layered_response, objection_to_depths


class LayeredSolver(Solver):
    """The exact response of flat layers, to a line load or a point load."""

    name = "layered"

    def objection(self, ground: Ground, shot: Impacts, receivers: Receivers) -> str | None:
        if ground.is_flat:
            return objection_to_depths(shot, receivers)
        return (
            "the layered solver needs flat layers, and this ground varies along the line. "
            'Use thicknesses, or solver.kind = "fd" or "elements".'
        )

    def gathers(
        self, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], progress: Progress
    ) -> list[Gather]:
        model = ground.column(0.0)
        return [
            ground.with_elevations(layered_response(model, shot, receivers, self.load, progress))
            for shot, receivers in zip(shots, spreads, strict=True)
        ]
