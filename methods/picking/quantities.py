"""What is measured of each wave. The fitted models decide how much each quantity counts."""

import numpy as np

from ...core.arrays import Floats
from .network import Quantities
from .ridges import BROAD, RIGHT, SLOPES, Ridge
from .spurious import NEAR_FIELD, SOUND, Sifted, lobe_ratio
from .waves import Waves


def alike(ridge: Ridge, waves: Waves) -> Floats:
    """The ridge's waves × all waves: the energy of those at about the same velocity, the wave itself included."""
    own, other = np.nonzero(waves.frequency == ridge.frequency[:, None])
    apart = np.log(waves.k[other] / ridge.k[own]) / BROAD
    energy = np.zeros((len(ridge), len(waves)))
    energy[own, other] = waves.share[other] / (1 + (apart / 2) ** 4)
    return energy


def _of_strength(ridge: Ridge, sifted: Sifted) -> Quantities:
    """Whether it is a wave at all."""
    waves = sifted.waves
    together = waves.frequency == ridge.frequency[:, None]
    beams = (waves.k - ridge.k[:, None]) / ridge.beam[:, None]
    beside = together * np.sqrt(waves.share) / (1 + (beams / 2) ** 2)
    strongest = max(each.support.sum() for each in sifted.candidates)
    return {
        "share": np.sqrt(ridge.nearby(ridge.share)),
        "unexplained share": np.sqrt(ridge.nearby(np.maximum(1 - together @ waves.share, 0))),
        "evidence of the ridge": np.full(len(ridge), np.log(ridge.evidence.sum())),
        "ridge over the strongest": np.full(len(ridge), np.sqrt(ridge.support.sum() / strongest)),
        "side lobe": np.sqrt(lobe_ratio(ridge, waves)),
        "faster wave beside": ridge.nearby(np.sum(beside * (beams < 0), axis=1)),
        "slower wave beside": ridge.nearby(np.sum(beside * (beams > 0), axis=1)),
        "twin": np.sqrt(ridge.nearby(np.maximum(1 - ridge.share / alike(ridge, waves).sum(axis=1), 0))),
        "transience": sifted.record.transience(ridge),
        "at the speed of sound": ridge.nearby((ridge.velocity > SOUND[0]) & (ridge.velocity < SOUND[1]), 2 * BROAD),
    }


def _of_survey(ridge: Ridge, sifted: Sifted) -> Quantities:
    """How well the spread and the record's length can measure it."""
    record = sifted.record
    spread = record.spread
    arrival = ridge.nearby(ridge.slope / ridge.velocity) * spread.offset.max()
    drift = ridge.nearby(ridge.drift)
    usual_drift = np.average(drift, weights=ridge.share * ridge.k**2)
    return {
        "near field": spread.near_field / ridge.course,
        "resolution": np.log(ridge.nearby(ridge.beam) / ridge.course),
        "aliasing": ridge.course / spread.aliased,
        "place on the line": (ridge.nearby(ridge.offset) - spread.offset.mean()) / np.ptp(spread.offset),
        "lateness": np.clip(arrival / record.duration, 1 / 2, 2),
        "owed to the end": np.sqrt(ridge.nearby(record.owed_to_the_end(ridge))),
        "misfit": np.log(ridge.nearby(ridge.std / ridge.k)),
        "scatter": np.sqrt(ridge.scatter / ridge.k),
        "scatter of the ridge": np.full(len(ridge), np.sqrt(np.median(ridge.scatter / ridge.k))),
        "drift of the ridge": np.full(len(ridge), np.sqrt(abs(usual_drift))),
        "own drift": np.sqrt(ridge.nearby(np.abs(drift - usual_drift))),
    }


def of_shape(ridge: Ridge) -> Quantities:
    """Over a soft layer a ridge climbs from mode to mode. Before a steep knee it may be mode 1, close to mode 0."""
    level = ridge.nearby(np.log(ridge.velocity))
    slope = ridge.nearby(ridge.slope)
    octaves = np.cumsum(ridge.octaves)
    lowest = np.minimum.accumulate(level)
    return {
        "octaves before": np.sqrt(octaves),
        "octaves after": np.sqrt(octaves[-1] - octaves),
        "slope": np.arcsinh(2 * (slope - 1)),
        "bend": np.arcsinh(2 * (slope - ridge.nearby(ridge.slope, 2 * BROAD))),
        "steepest before": np.arcsinh(np.maximum.accumulate(slope) - 1),
        "steepest after": np.arcsinh(np.maximum.accumulate(slope[::-1])[::-1] - 1),
        "fall before": np.sqrt(np.maximum.accumulate(level) - level),
        "fall after": np.sqrt(level - np.minimum.accumulate(level[::-1])[::-1]),
        "rise before": np.sqrt(level - lowest),
        "rise after": np.sqrt(np.maximum.accumulate(level[::-1])[::-1] - level),
        "octaves since the low": octaves - np.maximum.accumulate(np.where(level == lowest, octaves, 0)),
    }


def _of_mode_order(ridge: Ridge, everything: Ridge, weight: Floats) -> Quantities:
    """No mode is slower than the fundamental. So slower waves speak against a wave, even at other frequencies."""
    apart = np.log(everything.frequency) - np.log(ridge.frequency)[:, None]
    slower = np.log(ridge.smooth_velocity)[:, None] - np.log(everything.smooth_velocity)
    other = ~np.isin(everything.k, ridge.k)
    here = (np.abs(apart) < BROAD) & other
    before = apart < 0
    beyond_reach = slower > (SLOPES[1] - 1) * apart  # even the steepest ridge would not get down to it
    # These two are on one line with the wave, at a slope that a mode could have.
    leads_in = before & other & (slower < RIGHT) & (slower > apart) & (apart > -np.log(2))
    leads_on = ~before & other & (slower > -RIGHT) & (slower < apart) & (apart < np.log(2))
    clearly_slower = np.clip(slower / BROAD, 0, 1)
    return {
        "slower here": np.sqrt((here & (slower > 0)) @ weight),
        "strong and slower here": np.sqrt((here * clearly_slower) @ everything.support),
        "faster here": np.sqrt((here & (slower < 0)) @ everything.support),
        "slower before": np.sqrt((before * clearly_slower) @ weight),
        "strong and slower before": np.sqrt((before * clearly_slower) @ everything.support),
        "slower after": np.sqrt((~before & other & beyond_reach) @ weight),
        "strong and slower after": np.sqrt((~before & other & beyond_reach) @ everything.support),
        "energy before": np.sqrt(before @ everything.support),
        "energy after": np.sqrt(~before @ everything.support),
        "leading in": np.sqrt(leads_in @ everything.support),
        "leading on": np.sqrt(leads_on @ everything.support),
    }


def _of_near_field(ridge: Ridge, near: Ridge) -> Quantities:
    """Waves that are too long to measure still show roughly where mode 0 comes from."""
    apart = np.log(near.frequency) - np.log(ridge.frequency)[:, None]
    slower = np.log(ridge.smooth_velocity)[:, None] - np.log(near.smooth_velocity)
    return {
        "slower in the near field": np.sqrt(((apart > -np.log(2) * 2) * np.clip(slower, 0, 1)) @ near.support),
    }


def wave_quantities(sifted: Sifted) -> list[Quantities]:
    """For each candidate ridge, one value of each quantity to a wave."""
    everything = Ridge.joined(sifted.candidates)
    near = Ridge.joined([ridge for reason, ridge in sifted.spurious if reason == NEAR_FIELD])
    # As evidence about others a wave counts by its band, and less if it is brief, a side lobe, or nearly aliased.
    weights = [
        ridge.octaves * np.tanh(2 * ridge.octaves.sum()) * np.maximum(1 - lobe_ratio(ridge, everything), 0)
        for ridge in sifted.candidates
    ]
    weight = np.concatenate([[], *weights]) * np.minimum(2 - 2 * everything.k / sifted.record.spread.aliased, 1)
    return [
        {
            **_of_strength(ridge, sifted),
            **_of_survey(ridge, sifted),
            **of_shape(ridge),
            **_of_near_field(ridge, near),
            **_of_mode_order(ridge, everything, weight),
        }
        for ridge in sifted.candidates
    ]
