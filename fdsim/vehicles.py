"""Moving vehicles, as the impacts that they make on a road."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..core.errors import InputError
from ..core.limits import check_count
from ..core.settings import Count, NonNegative, Number, Positive, Settings
from ..modeling import Impacts, Wavelet


class Vehicle(Settings):
    """It strikes the road at random places, each at the time that it gets there."""

    speed: Positive
    """m/s."""
    direction: Literal["right", "left"] = "right"
    """"right" is towards larger x."""
    entry: Number = 0.0
    """When it enters the road, s."""
    load: Number = 1.0
    """The peak force of each impact: N/m for line loads, N for point loads."""
    impacts: Annotated[Count, Field(le=1_000_000)] = 60
    """How many it makes."""


class Flow(Settings):
    """Vehicles that arrive at random (a Poisson process), already under way when the record starts."""

    per_minute: Positive
    """Vehicles, in both directions together."""
    speed: tuple[Positive, Positive] = (12.0, 25.0)
    """The range of speeds, m/s."""
    rightward: Annotated[NonNegative, Field(le=1)] = 0.5
    """The share that goes towards larger x."""
    load: tuple[Positive, Positive] = (0.5, 1.5)
    """The range of loads."""
    impacts: Annotated[Count, Field(le=100_000)] = 60
    """Of each vehicle."""

    def vehicles(self, road_length: float, duration: float, rng: np.random.Generator) -> list[Vehicle]:
        start = -road_length / min(self.speed)
        expected = self.per_minute / 60 * (duration - start)
        check_count(expected * self.impacts, 5_000_000, "impacts", "Use a shorter record or a lighter flow.")
        return [
            Vehicle(
                speed=rng.uniform(min(self.speed), max(self.speed)),
                direction="right" if rng.random() < self.rightward else "left",
                entry=entry,
                load=rng.uniform(min(self.load), max(self.load)),
                impacts=self.impacts,
            )
            for entry in np.sort(rng.uniform(start, duration, rng.poisson(expected))).tolist()
        ]


def traffic_impacts(
    vehicles: Sequence[Vehicle],
    road: tuple[float, float],
    frequency: float | Wavelet,
    rng: np.random.Generator,
    y: float = 0.0,
) -> Impacts:
    """All impacts of the vehicles on a road from `road[0]` to `road[1]` that runs `y` metres beside the line.

    `frequency` is each impact's `Wavelet`, or the peak frequency of a Ricker wavelet, Hz.
    """
    if not vehicles:
        raise InputError("no vehicle is on the road. List some, or use a heavier flow or a longer record.")
    if not road[0] < road[1]:
        raise InputError(f"road = [{road[0]:g}, {road[1]:g}] has no length. Give its left end, then its right.")
    parts = []
    for vehicle in vehicles:
        x = rng.uniform(*road, vehicle.impacts)
        travelled = x - road[0] if vehicle.direction == "right" else road[1] - x
        parts.append((x, vehicle.entry + travelled / vehicle.speed, np.full(x.size, vehicle.load)))
    x, time, force = np.concatenate(parts, axis=1)
    order = np.argsort(time, kind="stable")
    return Impacts(x[order], frequency, time[order], force[order], y=y)
