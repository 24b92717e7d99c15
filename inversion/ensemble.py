"""A suite of profiles that each fit the data, with the site response of each."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import MeasurementError
from ..core.files import csv_text
from ..core.findings import note
from ..core.progress import Progress
from ..modeling import LayeredModel, transfer_function
from ..modeling.ground.model_files import layer_columns
from .engine.loop import Stopping, minimise
from .engine.objective import GaussianPrior, Misfit, P
from .engine.steps import StepControl

_MOST_MISFIT = 1.3
_DAMPING = 0.02  # of members whose data say nothing of it
_AIM = 1.15  # a little lower, since the picks that are fitted are averages of those that were given
_NEAR_BEST = 0.03  # a member's misfit may always be this much over the profile's
_STEPS = 12
_TRIES = 20  # draws for one member
_FREQUENCIES = np.geomspace(0.1, 50, 300)  # Hz: the band of earthquake engineering


class Pull(NamedTuple, Generic[P]):
    """How a draw is brought to fit the data.

    Attributes:
        misfit: its cost is the data's χ², with each one's own uncertainty.
        judged: from a prediction, the RMS of the residuals over their standard deviations.
        control: of a step. Its metric says which changes of the unknowns are small.
    """

    misfit: Misfit[P]
    judged: Callable[[P], float]
    control: StepControl

    def misfit_of(self, m: Floats) -> float:
        return self.judged(self.misfit.predict(m))

    def fitting(self, m: Floats, most: float) -> Floats | None:
        """The unknowns `m`, moved step by step until their misfit is no more than `most`. None if that fails."""
        for _ in range(_STEPS):
            if self.misfit_of(m) <= most:
                return m
            near = GaussianPrior(m, self.control.metric)
            m = minimise(self.misfit, near, self.control, Stopping(iterations=1, small_gain=0.0), m).state.m
        return None


def allowed_misfit(best: float) -> float:
    """Of a member, from that of the profile."""
    most = max(_AIM, best + _NEAR_BEST)
    if most > _MOST_MISFIT:
        note(
            "ensemble-poor-fit",
            f"The profile itself has a misfit of {best:.2f}, so the members of the ensemble may have up to {most:.2f}.",
        )
    return most


def members_of(
    draw: Callable[[np.random.Generator], LayeredModel | None], count: int, seed: int, progress: Progress
) -> tuple[LayeredModel, ...]:
    """`draw` gives a member, or None if its draw could not be brought to fit."""
    members = []
    for n in range(count):
        rng = np.random.default_rng([seed, n])
        member = next(filter(None, (draw(rng) for _ in range(_TRIES))), None)
        if member is None:
            raise MeasurementError(f"none of {_TRIES} draws for the ensemble could be made to fit. Check the data.")
        members.append(member if member.damping.any() else _damped(member))
        progress("Ensemble", (n + 1) / count)
    return tuple(members)


def _damped(model: LayeredModel) -> LayeredModel:
    return replace(model, damping=np.where(model.vs > 0, _DAMPING, 0.0))


def amplifications(members: Sequence[LayeredModel]) -> tuple[Floats, Floats]:
    """Frequencies, Hz, and the SH transfer functions as members × frequencies."""
    return _FREQUENCIES, np.array([transfer_function(member, _FREQUENCIES) for member in members])


def ensemble_tables(members: Sequence[LayeredModel], doubtful: bool) -> dict[str, str]:
    """ensemble.csv and amplification.csv, by name. Members are numbered from 1."""
    marks = {"doubtful": 1} if doubtful else {}
    layers = (
        (number, *row, *marks.values())
        for number, member in enumerate(members, 1)
        for row in zip(*layer_columns(member).values(), strict=True)
    )
    frequency, by_member = amplifications(members)
    responses = (
        (number, *point, *marks.values())
        for number, own in enumerate(by_member.tolist(), 1)
        for point in zip(frequency.tolist(), own, strict=True)
    )
    return {
        "ensemble.csv": csv_text(["member", *layer_columns(members[0]), *marks], layers),
        "amplification.csv": csv_text(["member", "frequency_hz", "amplification", *marks], responses, 6),
    }
