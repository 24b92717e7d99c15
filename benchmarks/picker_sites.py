"""Shots with their true modes, on which the picker is fitted and judged: a scenario's sites, and random surveys."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import detrend

from groundroll.modeling import Impacts, LayeredModel, Receivers, add_noise, layered_response
from groundroll.modeling.ground.families import FAMILIES, draw_site
from groundroll.modeling.ground.layers import vp_from_poisson
from groundroll.modeling.wavelets import Ricker
from groundroll.records import Gather
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.schema.loading import Study
from groundroll.scenarios.scoring.sites import Site
from groundroll.scenarios.scoring.truth import Truth
from groundroll.scenarios.synthesis import synthesise

NOISES = ("none", "white", "field", "uneven")
MISHAPS = ("narrow band", "shot at the other end", "steady noise", "sound", "slab")
ALTERATIONS = ("step", "hum", "gain control")
_BAND = np.geomspace(0.08, 8, 130)  # times the source's frequency


class Shot(NamedTuple):
    family: str
    gathers: list[Gather]  # the repeated impacts at one position
    frequency: np.ndarray
    modes: np.ndarray  # the true velocities: modes × frequencies, NaN below a mode's cut-off

    def true(self, frequency: np.ndarray) -> np.ndarray:
        return np.array([np.interp(frequency, self.frequency, mode) for mode in self.modes])


@cache
def _study(name: str, seed: int) -> Study:
    return load_scenario(name, {"seed": seed})


def scenario_shot(name: str, seed: int, number: int, flat: bool = False) -> Shot:
    """The sites go through the scenario's points in turn. A flat one is much quicker to simulate."""
    points = _study(name, seed).points
    trial, point = divmod(number, len(points))
    scenario = points[point].scenario
    if flat:
        lateral = scenario.model.lateral.model_copy(update={"share": 0.0})
        scenario = scenario.model_copy(update={"model": scenario.model.model_copy(update={"lateral": lateral})})
    made = synthesise(scenario, trial)
    truth = Site.under(scenario, made.ground, made.gathers).truth
    gathers = with_noise(scenario, trial, made.gathers)
    frequency = scenario.reference_frequency * _BAND
    return Shot(scenario.model.random.family, gathers, frequency, truth.velocity(frequency, count=5))


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def _random_ground(rng: np.random.Generator) -> tuple[str, LayeredModel]:
    """A site of one of the families, or up to four layers that get stiffer with depth. Some have a water table."""
    if rng.random() < 0.5:
        family = str(rng.choice(list(FAMILIES)))
        model, bottom = draw_site(family, rng)
        top = model.vs[:-1]
        steps = np.where(top == bottom, 1, 5)
        thickness = np.repeat(model.thickness[:-1] / steps, steps)
        vs = np.concatenate([*map(np.linspace, top, bottom, steps), model.vs[-1:]])
    else:
        family = "layers"
        count = rng.choice(5, p=[0.04, 0.3, 0.26, 0.2, 0.2])
        thickness = np.array([_between(rng, 1, 8) for _ in range(count)])
        contrasts = [_between(rng, 1.1, 1.5 + 2 / count) for _ in range(count)]
        vs = _between(rng, 80, 260) * np.cumprod([1, *contrasts])
    vs = vs * _between(rng, 0.7, 1.7)
    vp = vp_from_poisson(vs, np.full(vs.size, rng.uniform(0.22, 0.42)))
    if rng.random() < 0.35:
        vp = np.where(np.append(0, np.cumsum(thickness)) > rng.uniform(0, 5), np.maximum(vp, 1500), vp)
    damping = _between(rng, 0.01, 0.09) if rng.random() < 0.85 else 0.0
    return family, LayeredModel(thickness, vp, vs, np.minimum(1650 + 0.6 * vs, 2300), damping)


def _as_if_uneven(offset: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The distances on flat ground that have the travel times of uneven ground with the same mean slowness."""
    along = np.linspace(0, 1, offset.size)
    slowness = sum(np.cos(np.pi * n * along + rng.uniform(0, 2 * np.pi)) * rng.normal() / n for n in range(1, 9))
    travelled = np.cumsum(np.exp(_between(rng, 0.01, 0.1) * slowness))
    travelled = offset[0] + (travelled - travelled[0]) / np.polyfit(offset, travelled, 1)[0]
    return travelled + _between(rng, 0.01, 0.1) * np.diff(offset).mean() * rng.standard_normal(offset.size)


def _as_if_stepped(offset: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The same for ground whose velocity changes by 5 to 30 %, abruptly or gradually, somewhere along the line."""
    across = (np.linspace(0, 1, offset.size) - rng.uniform(0.2, 0.8)) / _between(rng, 0.02, 0.5)
    slowness = np.exp(rng.choice([-1, 1]) * _between(rng, 0.05, 0.3) / 2 * np.tanh(across))
    travelled = np.cumsum(slowness / slowness.mean())
    return offset[0] + np.diff(offset).mean() * (travelled - travelled[0])


def _filtered(gather: Gather, response: Callable[[np.ndarray], np.ndarray]) -> Gather:
    samples = gather.data.shape[1]
    spectrum = np.fft.rfft(gather.data) * response(np.fft.rfftfreq(samples, gather.dt))
    return replace(gather, data=np.fft.irfft(spectrum, samples))


def _scattered(gather: Gather, peak: float, rng: np.random.Generator) -> Gather:
    """With a coda that is alike on neighbouring traces, and the delays of uneven topsoil. Both grow with frequency."""
    count, samples = gather.data.shape
    lag = np.arange(samples) * gather.dt
    coda = gaussian_filter1d(rng.standard_normal((count, samples)), _between(rng, 0.3, 2) * count / 24, axis=0)
    coda *= np.exp(-lag * peak / _between(rng, 0.5, 3))
    coda *= _between(rng, 0.1, 0.7) * np.sqrt(gather.offset / gather.offset.mean())[:, None]
    coda *= np.sqrt(count / 24 / np.sum(np.exp(-lag * peak)))
    walk = detrend(np.cumsum(rng.standard_normal(count)))[:, None] * _between(rng, 0.3, 3) / np.sqrt(count)
    return _filtered(gather, lambda f: (1 + np.fft.rfft(coda) * f / peak) * np.exp(1j * walk * (f / peak) ** 1.5))


def mishap_shot(seed: int, number: int) -> Shot:
    """A record that is seldom fit to pick, of five kinds in turn."""
    rng = np.random.default_rng([seed, number, 1])
    shot = random_shot(seed + 1, number, str(rng.choice(["none", "white"])))
    (gather,) = shot.gathers
    peak = shot.frequency[0] / _BAND[0]
    kind = MISHAPS[number % len(MISHAPS)]
    if kind == "narrow band":
        centre = peak * _between(rng, 0.8, 3)
        width = centre * _between(rng, 0.04, 0.2)
        gather = add_noise(_filtered(gather, lambda f: np.exp(-(((f - centre) / width) ** 2))), 25, rng)
    elif kind == "shot at the other end":  # what seems to leave the source is a reflection, from any side
        gather = replace(gather, data=gather.data[::-1] + _between(rng, 0.1, 0.7) * gather.data)
        shot = shot._replace(modes=shot.modes * rng.uniform(0.4, 1))
    elif kind == "steady noise":  # which crosses the line at any angle
        gather = _filtered(gather, lambda f: np.exp(2j * np.pi * rng.random(f.size)))
        shot = shot._replace(modes=shot.modes * np.cos(rng.uniform(0, np.pi / 2)))
    elif kind == "sound":
        arrival = gather.offset[:, None] / rng.uniform(325, 350)
        air = Ricker(peak).samples(gather.time - arrival) / gather.offset[:, None] ** rng.random()
        gather = add_noise(replace(gather, data=air), rng.uniform(10, 60), rng)
    else:
        vs = np.array([_between(rng, 1000, 2500), _between(rng, 150, 400)])
        model = LayeredModel([_between(rng, 0.1, 0.4)], 1.8 * vs, vs, 2000, 0.02)
        peak = vs[0] / model.thickness[0] * _between(rng, 0.05, 0.3)
        offset = vs[0] / peak * _between(rng, 0.04, 0.12) * (6 + np.arange(rng.choice([24, 48])))
        gather = layered_response(
            model, Impacts(0, peak), Receivers(offset, 0.06 / peak, 30 / peak, -2 / peak), "point"
        )
        shot = Shot(kind, [], peak * _BAND, np.full((5, _BAND.size), np.nan))  # it guides no mode at such frequencies
    return shot._replace(family=kind, gathers=[gather])


def altered_shot(seed: int, number: int) -> Shot:
    """A record that is harder to pick than most, of three kinds in turn."""
    rng = np.random.default_rng([seed, number, 1])
    kind = ALTERATIONS[number % len(ALTERATIONS)]
    shot = random_shot(seed, number, "step" if kind == "step" else str(rng.choice(["white", "uneven"])))
    (gather,) = shot.gathers
    if kind == "hum":
        tone = np.sin(2 * np.pi * (rng.choice([50, 60]) * gather.time + rng.random((gather.x.size, 1))))
        level = _between(rng, 0.1, 1.5) * gather.data.std(axis=1, keepdims=True)
        gather = replace(gather, data=gather.data + level * tone)
    elif kind == "gain control":
        power = uniform_filter1d(gather.data**2, round(_between(rng, 0.1, 0.5) * gather.time.size), axis=1)
        gather = replace(gather, data=gather.data / np.sqrt(power))
    return shot._replace(gathers=[gather])


def random_shot(seed: int, number: int, noise: str | None = None) -> Shot:
    """Any ground under any spread, with a source and a record length that roughly suit them."""
    rng = np.random.default_rng([seed, number])
    noise = noise or NOISES[number % len(NOISES)]
    family, model = _random_ground(rng)
    count = rng.choice([8, 12, 16, 24, 48, 96], p=[0.06, 0.1, 0.1, 0.5, 0.2, 0.04])
    length = _between(rng, 12, 100)
    offset = length * (_between(rng, 0.015, 0.45) + np.arange(count) / count)
    speed = model.average_vs(length / 8)
    peak = float(np.clip(speed / length * _between(rng, 3, 12), 10, 80))
    duration = 0.1 + offset[-1] / min(model.vs.min(), speed) * _between(rng, 1.1, 3.5)
    wave = "love" if model.vs.size > 1 and rng.random() < 0.08 else "rayleigh"
    direction = "y" if wave == "love" else "z"
    sensed = _as_if_uneven(offset, rng) if noise in ("field", "uneven") else offset
    if noise == "step":
        sensed = _as_if_stepped(offset, rng)
    receivers = Receivers(sensed, 0.002 if peak < 40 else 0.001, duration + 1.5 / peak, -1.5 / peak, 0, direction)
    load = "point" if rng.random() < 0.8 else "line"
    gathers = [replace(layered_response(model, Impacts(0, peak, direction=direction), receivers, load), x=offset)]
    if noise == "white":
        gathers = [add_noise(gathers[0], rng.uniform(-3, 30), rng, rng.random() < 0.5)]
    elif noise == "step":
        gathers = [add_noise(gathers[0], rng.uniform(15, 50), rng)]
    elif noise == "field":
        gathers = with_noise(_study("field-trial", seed).scenario, number, tuple(gathers))[: rng.choice([1, 3])]
    elif noise == "uneven":
        gathers = [add_noise(_scattered(gathers[0], peak, rng), rng.uniform(15, 50), rng, False)]
    return Shot(family, gathers, peak * _BAND, Truth(model, (model,), peak, wave).velocity(peak * _BAND, count=5))
