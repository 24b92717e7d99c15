"""A line of shots as the inversion sees it: every source beside every station, with spectra at complex frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ...core.arrays import Complexes, Floats, Ints
from ...records import Gather
from ..wavefield.spectra import Spectra, late_shares, spectra_of

_SAME_PLACE = 2  # decimals of a metre
_SMOOTHING = 0.7  # spacings, over which surveyed elevations are smoothed


def surface_of(gathers: Sequence[Gather]) -> Floats:
    """Rows of x and elevation, m. It follows the receivers and the sources, without their heights' scatter."""
    known = [
        (x, height)
        for one in gathers
        if one.elevation is not None
        for x, height in zip(one.x, one.elevation, strict=True)
    ]
    known += [
        (one.source_x, one.source_elevation)
        for one in gathers
        if one.elevation is not None and one.source_elevation is not None
    ]
    if not known:
        return np.zeros((1, 2))
    x, height = np.array(known).T
    places, index = np.unique(x.round(_SAME_PLACE), return_inverse=True)
    heights = np.bincount(index, height) / np.bincount(index)
    step = float(np.median(np.diff(np.sort(gathers[0].x)))) / 4
    fine = np.arange(places[0], places[-1] + step, step)
    smooth = scipy.ndimage.gaussian_filter1d(np.interp(fine, places, heights), 4 * _SMOOTHING, mode="nearest")
    return np.column_stack([fine, smooth])


@dataclass(frozen=True, eq=False)
class Line:
    """Arrays over traces are sources × stations."""

    spectra: Spectra
    surface: Floats
    sources: Floats  # where they are believed to be, m

    @classmethod
    def of(cls, gathers: Sequence[Gather], surface: Floats, fmin: float | None, fmax: float | None) -> "Line":
        """Each gather is one source position, with x along the line."""
        return cls(spectra_of(gathers, fmin, fmax), surface, np.array([gather.source_x for gather in gathers]))

    def with_sources(self, sources: Floats) -> "Line":
        return Line(self.spectra, self.surface, sources)

    @property
    def gathers(self) -> list[Gather]:
        return [shot.gather for shot in self.spectra.shots]

    @cached_property
    def stations(self) -> Floats:
        return np.unique(np.concatenate([gather.x.round(_SAME_PLACE) for gather in self.gathers]))

    @cached_property
    def columns(self) -> list[Ints]:
        """For each shot, the station of each trace."""
        return [np.searchsorted(self.stations, gather.x.round(_SAME_PLACE)) for gather in self.gathers]

    @cached_property
    def channels(self) -> Ints:
        """The recorder's channel of each trace; −1 where there is none."""
        found = np.full((self.sources.size, self.stations.size), -1)
        for own, gather, columns in zip(found, self.gathers, self.columns, strict=True):
            own[columns] = gather.channel
        return found

    @property
    def length(self) -> float:
        return float(np.ptp(self.stations))

    @property
    def spacing(self) -> float:
        return float(np.median(np.diff(self.stations)))

    @cached_property
    def _offsets(self) -> Floats:
        return np.concatenate([gather.offset for gather in self.gathers])

    @property
    def longest_offset(self) -> float:
        return float(self._offsets.max())

    @cached_property
    def whole_to(self) -> float:
        """The offset up to which the records hold the waves, m. Beyond it, most traces are still loud when they end."""
        late = np.concatenate([late_shares(shot, self.spectra.frequency) for shot in self.spectra.shots])
        order = np.argsort(self._offsets, kind="stable")
        whole_less_cut = np.cumsum(np.where(late[order] < 1 / 4, 1, -1))
        return max(float(self._offsets[order][np.argmax(whole_less_cut)]), self.longest_offset / 3)

    def elevation(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, *self.surface.T))

    def faded(self, frequency: Floats) -> Complexes:
        """The complex frequencies that go with these, Hz."""
        return np.asarray(frequency + 1j * self.spectra.frequency[0].imag)

    def values(self, frequency: Floats) -> Complexes:
        """Frequencies × sources × stations. A trace that was not recorded is 0."""
        found = np.zeros((frequency.size, self.sources.size, self.stations.size), dtype=np.complex128)
        for n, shot in enumerate(self.spectra.resampled(frequency).shots):
            found[:, n, self.columns[n]] = shot.values
        return found
