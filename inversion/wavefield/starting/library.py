"""Starting grounds, from the records alone.

A fit of the whole spread's phase has a false minimum for each cycle that it can skip. Short stretches of the spread,
each with its own source factor, have few. So many simple grounds are tried against those. Ground that is twice as fast
and twice as deep has the same response at twice the offset, so one response serves a shape at every speed.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....core.arrays import Complexes, Floats
from ..forward import Materials, Response
from ..layers import usual_density
from ..noise import unexplained_noise, without_sound
from ..spectra import Shot, Spectra
from .changes import FASTEST

_STRETCH = 6  # traces
_NEAREST = 36  # traces of each shot
_UNIT = 128.0  # m/s: the least Vs of every shape
_SPEEDS = np.exp(np.arange(np.log(45.0), np.log(1600.0), 0.08))  # the least Vs of a ground
_FURTHEST = 25.0  # dominant wavelengths, beyond which a ground is taken to predict nothing
_TO_A_WAVE = 8  # offsets at which a response is kept, in the shortest wavelength
_RANDOM_SHAPES = 240
_INTERFACES = 5
_DAMPING, _LOSSY = 0.03, 0.14  # usual; and as in peat or waste
_SURE = 0.95  # the most of a frequency's energy that so simple a ground is credited with
_ALIKE, _MOST_ALIKE = 2, 6  # steps of speed; and how many starts may be that alike


def stretches_of(count: int) -> Floats:
    """Stretches × traces."""
    parts = max(round(count / _STRETCH), 1)
    return np.asarray(np.arange(count) * parts // count == np.arange(parts)[:, None], dtype=np.float64)


def _shape(periods: Floats, steps: Floats, dominant: float, wet_from: int = _INTERFACES + 1) -> Materials:
    """From the time that a shear wave takes to cross each layer, and the steps in ln Vs between them."""
    vs = np.exp(np.append(0.0, np.cumsum(steps)))
    vs *= _UNIT / vs.min()
    vp = np.maximum(2 * vs, 8 * _UNIT * (np.arange(vs.size) >= wet_from))
    return Materials(
        np.append(periods * vs[:-1] / dominant, 0.0), vp, vs, usual_density(vs), np.full(vs.size, _DAMPING)
    )


def _shapes(dominant: float) -> Iterator[Materials]:
    """Gradients; soft ground on stiff; and random strata, some with a reversal, a stiff lid or a water table."""
    growing, rng = 1.8 ** np.arange(_INTERFACES), np.random.default_rng(0)
    for step in (0.0, 0.07, 0.15, 0.22, 0.3, 0.4):
        yield _shape(0.12 * growing, np.full(_INTERFACES, step), dominant)
        yield _shape(0.12 * growing, np.full(_INTERFACES, step), dominant)._replace(
            damping=np.full(_INTERFACES + 1, _LOSSY)
        )
    for first in np.geomspace(0.1, 1.6, 20):
        for contrast in (1.6, 2.3, 3.2, 4.5):
            steps = np.append(np.log(contrast), np.full(_INTERFACES - 1, 0.08))
            yield _shape(np.append(first, 0.2 * growing[:-1]), steps, dominant)
    for _ in range(_RANDOM_SHAPES):
        periods = 0.13 * growing * np.exp(0.5 * rng.normal(size=_INTERFACES))
        steps = rng.normal(0.1, 0.1, _INTERFACES) + (rng.random(_INTERFACES) < 0.3) * rng.normal(0.2, 0.55, _INTERFACES)
        steps[-1] = abs(steps[-1])
        if rng.random() < 0.2:
            steps[0] = -rng.uniform(0.4, 2.2)
            periods[0] *= np.exp(1.4 * steps[0])
        yield _shape(periods, steps, dominant, int(rng.integers(1, 2 * _INTERFACES + 2)))


def _misfits(shot: Shot, responses: Complexes, columns: np.ndarray) -> Floats:
    """Shapes × speeds, of the phase along each stretch. `columns` are speeds × traces."""
    count = columns.shape[1]
    observed, stretches = (shot.values * unexplained_noise(shot).weight)[:, :count], stretches_of(count)
    size, stretches = np.abs(observed), stretches.T.astype(np.float32)
    weighted, power = (observed * np.sqrt(size)).astype(np.complex64)[:, None], size.astype(np.float32)[:, None]
    out = np.empty((len(responses), len(columns)))
    for row, response in zip(out, responses, strict=True):
        modulus = np.abs(response) + np.float32(1e-12)
        turned = (response.conj() / np.sqrt(modulus)).take(columns, axis=1) * weighted
        explained = np.abs(turned.reshape(-1, count) @ stretches) ** 2
        explained /= (modulus.take(columns, axis=1) * power).reshape(-1, count) @ stretches
        share = explained.sum(axis=1).reshape(len(size), -1) / np.sum(size**2, axis=1)[:, None]
        row[:] = np.log1p(-_SURE * share).sum(axis=0)
    return out


def _at_speed(shape: Materials, speed: float) -> Materials:
    scale = speed / _UNIT
    vs = np.minimum(scale * shape.vs, FASTEST)
    return Materials(scale * shape.thickness, vs * shape.vp / shape.vs, vs, usual_density(vs), shape.damping)


def starts(spectra: Spectra, point: bool, count: int) -> list[Materials]:
    """The likeliest grounds, of several speeds. Vertical shots decide, if there are any."""
    across = bool(spectra.across.all())
    spectra = replace(spectra, shots=tuple(shot for shot in spectra.shots if shot.across == across))
    step, shapes = _UNIT / (_TO_A_WAVE * spectra.frequency.real.max()), list(_shapes(spectra.dominant))
    beyond = int(_FURTHEST * _UNIT / spectra.dominant / step)
    places = [
        np.clip((shot.gather.offset[:_NEAREST] * _UNIT / _SPEEDS[:, None] / step).round(), 1, beyond)
        for shot in spectra.shots
    ]
    used = np.unique(np.concatenate(places, axis=1))
    responses = Response(spectra.frequency, step * used, spectra.dominant, point, across).of(shapes)
    responses = (responses * (used < beyond) / np.abs(responses).max(axis=2, keepdims=True)).astype(np.complex64)
    columns = [np.searchsorted(used, at) for at in places]
    quiet = [replace(shot, values=without_sound(shot, spectra.frequency)) for shot in spectra.shots]
    found = dict[tuple[int, int], None]()
    for shots, most in ((quiet, count // 2), (spectra.shots, count)):  # ground can be as fast as sound, so try both
        misfits = np.sum([_misfits(shot, responses, at) for shot, at in zip(shots, columns, strict=True)], axis=0)
        for shape in np.argsort(misfits.min(axis=1)).tolist():
            speed = int(misfits[shape].argmin())
            if len(found) < most and sum(abs(speed - other) <= _ALIKE for _, other in found) < _MOST_ALIKE:
                found[shape, speed] = None
    return [_at_speed(shapes[shape], _SPEEDS[speed]) for shape, speed in found]
