"""What flat layers and perfect geophones leave out: each is a factor on the predicted spectra, with its own unknowns.

The logarithm of a factor is a shape in frequency times a pattern along the line. Shots on one spread share them. How
large each kind is, is itself learnt from the records, so a level site keeps its full precision.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats, Ints
from .spectra import Shot, Spectra
from .survey import Freedom, Sources

GAIN, TREND, COUPLING, PLACE, SLOWNESS, FOCUSING, SHIFT, DEPTH = range(8)
# The standard deviation of each before the records are seen: of ln gain, from trace to trace and along the line; of
# its change over the band; of a geophone's place, m; of the ground's relative slowness and ln amplification; and of a
# source's shift and depth, m.
USUAL = np.array([0.15, 0.1, 0.1, 0.05, 0.02, 0.1, 3.0, 3.0])
_LEAST = 0.1 * USUAL
_PRIOR_COUNT = 0.2  # how many unknowns' worth of evidence the usual sizes count for
_BANDS = 4  # of frequency, which see different depths and so different lateral changes
_SPREAD_WAVES = 8  # the most half-cycles of lateral change along the line
_BROAD = 4  # the most that count as a broad change
_TRACES_TO_A_WAVE = 3
_COUPLING_AT = 2.0  # times the dominant frequency, at which a spike's resonance is stated
_MOST_COUPLING = 1.5  # times that frequency, above which it levels off


class Term(NamedTuple):
    kind: int
    shape: Floats  # by frequency
    delays: bool  # whether it lengthens the path, in m, or else changes ln amplitude
    pattern: Floats | None = None  # unknowns × stations, each for a unit size; or else one unknown to each station


def _bands(spectra: Spectra) -> Floats:
    """Overlapping shapes whose squares add to 1."""
    place = np.interp(np.log(spectra.frequency.real), np.log(spectra.band), (0, _BANDS - 1))
    return np.asarray(np.cos(np.pi / 2 * np.minimum(np.abs(place - np.arange(_BANDS)[:, None]), 1)))


def _patterns(x: Floats) -> tuple[Floats, Floats]:
    """Cosines along the line, and their integrals from its start: each is patterns × stations. `x` is in m, from 0."""
    count = max(min(_SPREAD_WAVES, x.size // _TRACES_TO_A_WAVE), 1)
    order = np.arange(1, count + 1)[:, None]
    k = np.pi * order / x.max()
    size = np.sqrt(2 / np.sum(1.0 / order**2)) / order  # as a random walk's, with a variance of 1 along the line
    # The layers are the ground's mean as a straight line through the phase weighs it: most in the middle.
    mean = np.average(np.cos(k * x), axis=1, weights=x * (x.max() - x) + 1e-9)[:, None]
    return size * (np.cos(k * x) - mean), size * (np.sin(k * x) / k - mean * (x - x.mean()))


class Nuisance:
    """The unknowns of the `smooth` terms come first, and then those `by_station`. The sources' shifts and their
    depth follow, as far as `freedom` allows. Those two change the response itself, and are no factors.

    Unless it is `full`, it has just two smooth terms and no others, as suits a search for a start.
    """

    def __init__(self, spectra: Spectra, full: bool, freedom: Freedom) -> None:
        self.freedom = freedom
        self.movable = freedom.shifts != "none"
        self._positions = spectra.positions
        frequency = spectra.frequency.real
        flat = np.ones(frequency.size)
        self.waves, paths = _patterns(spectra.along - spectra.along.min())
        self.smooth = [Term(TREND, flat, delays=False, pattern=self.waves)]
        self.by_station: list[Term] = []
        if full:
            bands = _bands(spectra)
            self.smooth += [Term(SLOWNESS, band, delays=True, pattern=paths) for band in bands]
            self.smooth += [Term(FOCUSING, band, delays=False, pattern=self.waves) for band in bands]
            resonance = np.minimum(frequency / spectra.dominant / _COUPLING_AT, _MOST_COUPLING) ** 2
            self.by_station = [
                Term(GAIN, flat, delays=False),
                Term(PLACE, flat, delays=True),
                Term(COUPLING, resonance, delays=False),
            ]
        else:
            self.smooth.append(Term(SLOWNESS, flat, delays=True, pattern=paths))
        self.terms = self.smooth + self.by_station
        self.smooth_count = len(self.smooth) * len(self.waves)
        counts = [spectra.along.size if term.pattern is None else len(term.pattern) for term in self.terms]
        kinds = [*(term.kind for term in self.terms), SHIFT, DEPTH]
        shifts = {"none": 0, "common": 1, "each": spectra.positions}[freedom.shifts]
        self.kinds: Ints = np.repeat(kinds, [*counts, shifts, int(freedom.buried)])
        self._ends = np.cumsum(counts)

    def sources(self, values: Floats) -> Sources:
        shifts = np.full(self._positions, values[self.kinds == SHIFT] if self.movable else 0.0)
        return Sources(shifts, float(values[-1]) if self.freedom.buried else 0.0)

    def with_sources(self, values: Floats, sources: Sources) -> Floats:
        """The same unknowns, but with as much of `sources` as is estimated."""
        changed = values.copy()
        changed[self.kinds == DEPTH] = sources.depth
        changed[self.kinds == SHIFT] = sources.shifts if self.freedom.shifts == "each" else np.median(sources.shifts)
        return changed

    def _shapes(self, terms: list[Term], wavenumber: Floats) -> Complexes:
        shapes = [term.shape * (-1j * wavenumber if term.delays else 1) for term in terms]
        return np.array(shapes, dtype=np.complex128).reshape(len(terms), wavenumber.size)

    def factor(self, values: Floats, shot: Shot, wavenumber: Floats) -> Complexes:
        """Frequencies × traces."""
        along = []
        for own, term in zip(np.split(values, self._ends)[:-1], self.terms, strict=True):
            by_station = own if term.pattern is None else own @ term.pattern
            by_trace = by_station[shot.station]
            along.append(by_trace * shot.heading if term.delays else by_trace)
        return np.asarray(np.exp(self._shapes(self.terms, wavenumber).T @ np.array(along)))

    def derivatives(self, terms: list[Term], shot: Shot, wavenumber: Floats, predicted: Complexes) -> Complexes:
        """Of each trace's prediction by the value that each term has there: terms × frequencies × traces."""
        headings = np.where(np.array([term.delays for term in terms])[:, None], shot.heading, 1.0)
        return np.asarray(self._shapes(terms, wavenumber)[:, :, None] * headings[:, None] * predicted)

    def unknowns_of(self, shot: Shot) -> Ints:
        """Those that bear on a shot: its source's, all the smooth ones, and then each station term's for each trace."""
        of_source = np.flatnonzero(self.kinds == DEPTH)
        if self.movable:
            shift = shot.position if self.freedom.shifts == "each" else 0
            of_source = np.append(self._ends[-1] + shift, of_source)
        firsts = self._ends[len(self.smooth) - 1 : -1]
        return np.concatenate([of_source, np.arange(self.smooth_count), (firsts[:, None] + shot.station).ravel()])

    def lateral(self, values: Floats) -> Floats:
        """The ground's relative slowness, as frequencies × stations, without the ripples that hardly delay a wave."""
        shapes = np.array([term.shape for term in self.smooth if term.kind == SLOWNESS])
        amplitudes = values[self.kinds == SLOWNESS].reshape(len(shapes), -1)
        return np.asarray(shapes.T @ amplitudes[:, :_BROAD] @ self.waves[:_BROAD])

    def learnt(self, values: Floats, variance: Floats, sizes: Floats) -> Floats:
        """The size of each kind that makes the records most probable (MacKay 1992), given the posterior's variances."""
        decided = np.bincount(self.kinds, 1 - variance / sizes[self.kinds] ** 2, USUAL.size)
        squares = np.bincount(self.kinds, values**2, USUAL.size)
        found = np.maximum(np.sqrt((squares + _PRIOR_COUNT * USUAL**2) / (decided + _PRIOR_COUNT)), _LEAST)
        found[SHIFT:] = np.maximum(found, USUAL)[SHIFT:]  # one right position says nothing of the next
        return np.asarray(found)
