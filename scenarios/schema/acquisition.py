"""A scenario's `[receivers]`, `[solver]` and `[noise]`."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from ...core.arrays import Floats
from ...core.errors import InputError, suggestion
from ...core.limits import MAX_CHANNELS
from ...core.settings import Count, NonNegative, Number, Positive, Settings, outermost
from ...fdsim import GridOptions
from ...modeling import Ground, Impacts, Receivers
from ...modeling.noise.site import AirWave, Coherent, Coloured, Hum
from ...modeling.solver import Load, Solver, WavefieldSolver
from ..solvers import SOLVERS

AUTO = "auto"


class Steps(Settings):
    start: Number
    """The first value."""
    step: Number
    """From one to the next."""
    count: Annotated[Count, Field(le=MAX_CHANNELS)]
    """How many."""


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, int | float | str) else value


Numbers = Annotated[tuple[Number, ...], Field(min_length=1, max_length=MAX_CHANNELS), BeforeValidator(_listed)]
Series = Annotated[
    Annotated[Steps, Tag("table")] | Annotated[Numbers, Tag("list")],
    Discriminator(lambda value: "table" if isinstance(value, dict | Steps) else "list"),
]


def values_of(series: Steps | tuple[float, ...]) -> Floats:
    if isinstance(series, Steps):
        return np.round(series.start + series.step * np.arange(series.count, dtype=np.float64), 10)
    return np.array(series)


class Line(Settings):
    x: Series
    """Positions, m: a list, or `{ start, step, count }`."""
    y: Series = (0.0,)
    """Their second coordinate, m, for arrays."""
    depth: Series = (0.0,)
    """Below the surface, m: one for all receivers, or one to each. With a single `x`, they are in a borehole."""
    dt: Positive
    """Sample interval, s."""
    duration: Positive
    """The length of each record, s. It includes the `source.delay` before the shot."""
    component: Literal["z", "x", "y", "xyz"] = "z"
    """Vertical, along the line, or across it; or for an ambient field, all three."""
    shifts: Numbers = (0.0,)
    """The receivers and hammer positions are used once for each of these distances along the line, m."""
    position_error: NonNegative = 0.0
    """The standard deviation of where each really stands, m, along x, and in an array y. Records do not show it."""
    stated_x: Series | None = None
    """The positions that the records give, m, if not those of `x`: to find what ignoring uneven gaps costs."""
    elevations: bool = True
    """Whether the records give the elevations of the `model.surface`. If not, methods take the ground to be level."""
    gauge_length: Positive | None = None
    """Record as a fibre (DAS) does: the strain rate along x, in 1/s, averaged over this length, m."""

    @model_validator(mode="after")
    def _one_to_each(self) -> Self:
        if self.stated_x and (stated := values_of(self.stated_x).size) != (count := values_of(self.x).size):
            raise ValueError(f"stated_x has {stated} positions, and x has {count}. Give one for each receiver.")
        return self


class SolverChoice(GridOptions):
    kind: str = "fd"
    """The name of one of the [solvers](#solvers), or "auto" for the first of them that applies."""
    load: Load = "line"
    """A point load needs the layered solver, the elements, or `line_to_point`."""
    line_to_point: bool = False
    """Make a hammer's point load from the finite-difference solver's line load, by the inverse Abel transform.
    "auto" does so without being asked, unless the ground has a slope or a void."""
    order: Annotated[Count, Field(ge=2, le=10)] | None = None
    """Of the elements' polynomials. By default it is raised until the records settle."""

    @field_validator("kind")
    @classmethod
    def _registered(cls, kind: str) -> str:
        if kind != AUTO and kind not in SOLVERS:
            raise ValueError(f"there is no solver '{kind}'. {suggestion(kind, [*SOLVERS, AUTO])}")
        return kind

    @model_validator(mode="after")
    def _possible(self) -> Self:
        able = [name for name, solver in SOLVERS.items() if "line_to_point" in solver.model_fields] + [AUTO]
        if self.line_to_point and (self.load != "point" or self.kind not in able):
            kinds = " or ".join(f'"{name}"' for name in able)
            raise ValueError(f'line_to_point is for load = "point", with kind = {kinds}.')
        self._first_without(lambda solver: solver.objection_to_load())
        return self

    def candidates(self, ground: Ground | None = None) -> list[Solver]:
        """The solvers that `kind` allows, in order of preference. Each has those of these keys that it declares."""
        keys = dict(self)
        if self.kind == AUTO:
            scatters = ground is not None and (ground.voids or not ground.is_level)  # echoes spread otherwise
            keys["line_to_point"] = self.line_to_point or (self.load == "point" and not scatters)
        allowed = [solver for name, solver in SOLVERS.items() if self.kind in (name, AUTO)]
        with outermost():
            return [solver(**{key: keys[key] for key in solver.model_fields if key in keys}) for solver in allowed]

    def choose(self, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers]) -> Solver:
        """The first candidate that applies to these shots, each with its receivers."""
        return self._first_without(lambda solver: solver.first_objection(ground, shots, spreads), ground)

    def for_snapshots(self) -> WavefieldSolver | None:
        """The first candidate that can make them. It need not be the one that makes the records."""
        return next((solver for solver in self.candidates() if isinstance(solver, WavefieldSolver)), None)

    def _first_without(self, objection_of: Callable[[Solver], str | None], ground: Ground | None = None) -> Solver:
        objections = {}
        for solver in self.candidates(ground):
            objection = objection_of(solver)
            if not objection:
                return solver
            objections[solver.name] = objection
        if self.kind != AUTO:
            raise InputError(objections[self.kind])
        reasons = " ".join(f"({name}) {objection}" for name, objection in objections.items())
        raise InputError(f"no solver applies: {reasons}")


class Noise(Settings):
    snr_db: Annotated[float, Field(gt=-200, allow_inf_nan=True)] = float("inf")
    """Adds white Gaussian noise this far below the signal's mean power, dB. `inf` adds none."""
    reference: Literal["trace", "record"] = "trace"
    """Whether that power is each trace's own, or the whole record's."""
    multiplicative: NonNegative = 0.0
    """Multiplies each sample by a Gaussian of mean 1 and this standard deviation."""
    coloured: Coloured | None = None
    """Strongest at low frequencies."""
    coherent: Coherent | None = None
    """From one direction."""
    hum: Hum | None = None
    """From the mains."""
    air: AirWave | None = None
    """The sound of a hammer."""
    scrambled: bool = False
    """Leave no information: each trace keeps its amplitude spectrum and gets random phases, and the velocities of a
    `[[curve]]` are shuffled."""
