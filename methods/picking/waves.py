"""The waves that a record holds at each frequency, and the evidence for each.

The spectra along the line are fitted with a few waves, each free to fade with distance and to drift in velocity. What
a stronger wave explains, such as its side lobes, is then no evidence for another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Bools, Complexes, Floats, Ints
from ..spectra import plane_wave_sums
from ..spread import Spread

_MOST_WAVES = 4  # at one frequency; records seldom show more than three modes and the air wave
_CHANNELS_PER_WAVE = 5  # a wave has five unknowns, so this leaves half of the data to judge the fit by
_MISFIT = 0.02  # the share of the energy that no sum of such waves explains, even in a record without noise
_LOUDEST = 3.0  # times the median channel, to which a louder one is cut so that it cannot decide alone
_TRIAL_FADES = (0.0, 2.0)  # nepers over half the line: a wave that crosses it, and one that dies in its first third
_FADES = (-1.0, 4.0)  # the range of the fit; at the upper end a wave lives on an eighth of the line
_USUAL_FADE = 1.0
_USUAL_DRIFT = 0.1  # of the velocity from one end of the line to the other
_CLOSEST = 0.6  # beams between two waves; closer ones fit anything by cancelling each other
_BLOCK_VALUES = 200_000
_STEPS = 4  # of Gauss-Newton, which starts within a tenth of a beam


@dataclass(frozen=True, eq=False)
class Waves:
    """One entry for each wave at each frequency, in order of frequency."""

    frequency: Floats
    k: Floats  # rad/m, in the middle of the stretch that the wave reaches
    std: Floats  # of k, from what the fit leaves over
    offset: Floats  # m, of the middle of that stretch
    beam: Floats  # as the spread's, but of that stretch
    drift: Floats  # by how much of itself k grows from the near end of the line to the far end
    share: Floats  # of the energy at its frequency
    evidence: Floats  # ln of the odds against noise, times the independent frequencies that the entry stands for
    octaves: Floats  # the band that the entry stands for

    def __len__(self) -> int:
        return self.k.size

    def select(self, which: Bools | Ints | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[which] for column in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """In the order given."""
        return cls(*(np.concatenate([[], *(getattr(part, column.name) for part in parts)]) for column in fields(cls)))

    @property
    def velocity(self) -> Floats:
        return np.asarray(2 * np.pi * self.frequency / self.k)

    @property
    def support(self) -> Floats:
        """How much of the record each explains: 1 for all the energy over one octave."""
        return np.asarray(self.share * self.octaves)


def balanced(values: Complexes, offset: Floats) -> Complexes:
    """Spectra without the decay along the line and the channels' gains, but with the beating between modes.

    Each frequency has an energy of 1.
    """
    position = np.log(offset + 0.05 * offset.mean())
    basis = np.linalg.qr(np.column_stack([np.ones(offset.size), position, offset][: 2 + (offset.size > 8)]))[0]
    size = np.abs(values)
    level = np.log(size + 0.1 * np.median(size, axis=1, keepdims=True) + 1e-300)
    trend = level @ basis @ basis.T
    flat = values * np.exp(-trend - np.median(level - trend, axis=0))
    flat *= np.minimum(1, _LOUDEST * np.median(np.abs(flat), axis=1, keepdims=True) / np.maximum(np.abs(flat), 1e-300))
    return np.asarray(flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-300))


class _Fit(NamedTuple):
    """Frequencies × waves. Along u, from -1 to 1 over the line, a wave is exp(-fade·u - i·turn·u - i·bend·u²)."""

    turn: Floats
    bend: Floats
    fade: Floats

    def shapes(self, u: Floats) -> Complexes:
        """Frequencies × waves × receivers, each with an energy of 1. Single precision is enough, and far quicker."""
        size = np.exp(-self.fade[..., None] * u, dtype=np.float32)
        size /= np.linalg.norm(size, axis=2, keepdims=True)
        phase = (-(self.turn[..., None] + self.bend[..., None] * u) * u).astype(np.float32)
        parts = np.stack([size * np.cos(phase), size * np.sin(phase)], axis=3)
        return np.asarray(parts.view(np.complex64)[..., 0])


def _overlap(shapes: Complexes) -> Complexes:
    """Damped, which keeps two waves that are alike from growing to cancel each other."""
    return np.asarray(shapes.conj() @ shapes.transpose(0, 2, 1) + _MISFIT**2 * np.eye(shapes.shape[1]))


def _projected(values: Complexes, shapes: Complexes) -> tuple[Complexes, Complexes]:
    """The waves' amplitudes, and what they leave."""
    solution = np.linalg.solve(_overlap(shapes), shapes.conj() @ values[..., None])[..., 0]
    amplitude = solution.astype(shapes.dtype)
    return amplitude, values - (amplitude[:, None] @ shapes)[:, 0]


def _unexplained(rest: Complexes) -> Floats:
    return np.asarray(np.sum(np.abs(rest) ** 2, axis=1) + _MISFIT)


def _refined(values: Complexes, u: Floats, fit: _Fit) -> _Fit:
    """All the waves together, by least squares with priors on their drift and fading."""
    count = fit.turn.shape[1]
    for _ in range(_STEPS):
        shapes = fit.shapes(u)
        amplitude, rest = _projected(values, shapes)
        by_fade = shapes * (-amplitude[..., None] * u)
        by_turn = 1j * by_fade
        # The unknowns are real, so real and imaginary parts count as separate data.
        slopes = np.concatenate([by_turn, by_turn * u, by_fade, shapes, 1j * shapes], axis=1).view(np.float32)
        free, usual_bend = np.zeros_like(fit.turn), _USUAL_DRIFT / 4 * np.maximum(fit.turn, np.pi)
        prior = np.hstack([free, usual_bend**-2, free + _USUAL_FADE**-2, free, free])
        prior *= _unexplained(rest)[:, None] / (2 * u.size)
        left = np.ascontiguousarray(rest).view(np.float32)
        pull = (slopes @ left[..., None])[..., 0] - prior * np.hstack([*fit, free, free])
        normal = slopes @ slopes.transpose(0, 2, 1) + (prior + _MISFIT**2)[..., None] * np.eye(5 * count)
        step = np.linalg.solve(normal, pull[..., None])[:, : 3 * count, 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)  # it is linear for about a radian
        turn, bend, fade = np.split(np.hstack(fit) + step, 3, axis=1)
        fit = _Fit(turn, bend, np.clip(fade, *_FADES))
    return fit


def _with_another(fit: _Fit, rest: Complexes, u: Floats, turns: Floats) -> _Fit:
    """With the wave that explains most of the rest."""
    envelopes = np.exp(-np.array(_TRIAL_FADES)[:, None] * u)
    envelopes /= np.linalg.norm(envelopes, axis=1, keepdims=True)
    beams = np.abs(plane_wave_sums((rest[:, None] * envelopes).reshape(-1, u.size), u, turns))
    apart = np.asarray((np.abs(fit.turn[..., None] - turns) > _CLOSEST * np.pi).all(axis=1))
    best = (beams.reshape(len(rest), len(envelopes), -1) * apart[:, None]).reshape(len(rest), -1).argmax(axis=1)
    new = (turns[best % turns.size], np.zeros(len(rest)), np.array(_TRIAL_FADES)[best // turns.size])
    return _Fit(*(np.column_stack(pair) for pair in zip(fit, new, strict=True)))


def _described(values: Complexes, u: Floats, fit: _Fit, looks: float) -> Floats:
    """Turn, its std, the middle and width of the stretch, drift, share and evidence: 7 × frequencies × waves."""
    shapes = fit.shapes(u)
    amplitude, rest = _projected(values, shapes)
    weight, left = np.abs(shapes) ** 2, _unexplained(rest)[:, None]
    middle = weight @ u
    variance = weight @ u**2 - middle**2
    shared = np.linalg.inv(_overlap(shapes)).diagonal(axis1=1, axis2=2).real
    own = np.abs(amplitude) ** 2 / shared  # what no other wave could explain
    freedom = u.size - _CHANNELS_PER_WAVE / 2 * shapes.shape[1]
    std = np.sqrt(left / (2 * freedom * np.maximum(own, 1e-12) * variance))
    share = np.abs(amplitude) ** 2 / (np.sum(np.abs(amplitude) ** 2, axis=1, keepdims=True) + left - _MISFIT + 1e-12)
    drift = 4 * fit.bend / np.maximum(fit.turn, np.pi)
    evidence = freedom * np.log1p(own / left) - looks
    return np.array([fit.turn + 2 * fit.bend * middle, std, middle, np.sqrt(3 * variance), drift, share, evidence])


def _found(values: Complexes, u: Floats, turns: Floats, looks: float) -> Floats:
    """As `_described`, with NaN for no wave. Waves are added for as long as the next explains more than noise would."""
    most = int(np.clip(u.size // _CHANNELS_PER_WAVE, 1, _MOST_WAVES))
    found = np.full((7, len(values), most), np.nan)
    rows, rest, fit = np.arange(len(values)), values, _Fit(*np.zeros((3, len(values), 0)))
    for count in range(1, most + 1):
        fit = _refined(values[rows], u, _with_another(fit, rest, u, turns))
        described = _described(values[rows], u, fit, looks)
        distinct = (np.diff(np.sort(described[0], axis=1), axis=1) > _CLOSEST * np.pi).all(axis=1)
        better = distinct & (described[-1] > 0).all(axis=1)
        rows, fit = rows[better], _Fit(*(part[better] for part in fit))
        if not rows.size:
            break
        found[:, rows, :count] = described[:, better]
        rest = _projected(values[rows], fit.shapes(u))[1]
    return found


def find_waves(frequency: Floats, values: Complexes, spread: Spread, duration: float) -> Waves:
    """The frequencies are taken in blocks, so that a line of many channels needs little memory."""
    if frequency.size < 3:
        return Waves.joined([])
    half = np.pi / spread.beam
    u = ((spread.offset - spread.offset.mean()) / half).astype(np.float32)
    values = balanced(values, spread.offset).astype(np.complex64)
    turns = half * np.arange(0, spread.aliased + spread.beam / 2, spread.beam / 5)
    looks = np.log(len(_TRIAL_FADES) * spread.aliased / spread.beam)  # noise has so many chances to make a peak
    blocks = np.array_split(values, values.size // _BLOCK_VALUES + 1)
    found = np.concatenate([_found(block, u, turns, looks) for block in blocks], axis=1)
    row, which = np.nonzero(found[0] > 0)
    turn, std, middle, width, drift, share, evidence = found[:, row, which]
    f = frequency[row]
    band = f * np.diff(np.log(frequency)).min()
    return Waves(
        frequency=f,
        k=turn / half,
        std=std / half,
        offset=spread.offset.mean() + half * middle,
        beam=spread.beam / width,
        drift=drift,
        share=share,
        evidence=evidence * np.minimum(band * duration, 1),
        octaves=band / f / np.log(2),
    )
