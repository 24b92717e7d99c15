"""Clean records as a crew would bring them home: with the site's noise, through the instruments."""

from dataclasses import replace

import numpy as np
import scipy

from ..modeling import add_noise, multiply_noise
from ..modeling.noise.blows import moved
from ..modeling.noise.instruments import Spread, triggered
from ..records import Gather
from .schema.scenario import Scenario
from .schema.sources import Shot


def _scrambled(gather: Gather, rng: np.random.Generator) -> Gather:
    values = scipy.fft.rfft(gather.data)
    values *= np.exp(2j * np.pi * rng.random(values.shape))
    return replace(gather, data=scipy.fft.irfft(values, gather.data.shape[1]))


def _blow(scenario: Scenario, trial: int, clean: Gather, spread: Spread, which: str) -> Gather:
    noise = scenario.noise

    def stream(purpose: str) -> np.random.Generator:
        return scenario.random_stream(trial, f"{purpose} {which}")

    if isinstance(scenario.source, Shot) and scenario.source.ringing:
        clean = scenario.source.ringing.applied(clean, scenario.random_stream(trial, "ringing"), stream("ringing"))

    def with_added(gather: Gather, *keys: str) -> Gather:
        for key in keys:
            if kind := getattr(noise, key):
                added = kind.samples(clean, scenario.random_stream(trial, key), stream(key))
                gather = replace(gather, data=gather.data + added)
        return gather

    gather = triggered(with_added(clean, "air"), scenario.instruments, stream("trigger"))
    gather = with_added(spread.sensed(with_added(gather, "coloured", "coherent")), "hum")
    if noise.multiplicative:
        gather = multiply_noise(gather, noise.multiplicative, stream("gain"))
    if np.isfinite(noise.snr_db):
        gather = add_noise(gather, noise.snr_db, stream("noise"), noise.reference == "trace")
    if noise.scrambled:
        gather = _scrambled(gather, stream("phases"))
    return spread.recorded(gather, stream("dead"))


def with_noise(scenario: Scenario, trial: int, gathers: tuple[Gather, ...]) -> list[Gather]:
    """Every blow of every shot, each with its own noise."""
    if not gathers:
        return []
    spread = Spread.draw(scenario.instruments, gathers[0].x.size, scenario.random_stream(trial, "instruments"))
    blows = range(scenario.source.blows if isinstance(scenario.source, Shot) else 1)
    records = [
        _blow(scenario, trial, clean, spread, f"{shot} {blow}") for shot, clean in enumerate(gathers) for blow in blows
    ]
    if isinstance(scenario.source, Shot) and scenario.source.misstated:
        error = scenario.source.misstated.draw(gathers, scenario.random_stream(trial, "misstated"))
        return [moved(record, error) for record in records]
    return records
