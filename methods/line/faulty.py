"""Finding the channels of a line that are wired the wrong way round, or that hold only noise."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Complexes, Floats, Ints
from ...core.findings import note
from ...records import Gather
from ..channels import listed
from ..picking.reading import Reading
from ..picking.ridges import Ridge
from ..spectra import spectra, unit_modulus

_NEIGHBOURS = 6
_LEAST_CHANNELS = 8  # with fewer, each is every other's neighbour
_LEAST_FREQUENCIES = 12  # independent ones; noise then agrees with its neighbours by 0 ± 0.2
_CLEAR = 0.6  # the agreement of channels that can judge others
_NOISE = 0.35  # of the good channels' agreement; a channel with less adds more error than it removes


def _against_neighbours(gather: Gather, ridge: Ridge) -> tuple[Complexes, Ints, Floats]:
    """The spectra with the ridge's phase taken out; each channel's neighbours; and its agreement with them, -1 to 1."""
    offset = gather.offset
    flattened = unit_modulus(spectra(gather, ridge.frequency)) * np.exp(1j * ridge.k[:, None] * offset)
    neighbours = np.argsort(np.abs(offset[:, None] - offset), axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
    agreement = (flattened * unit_modulus(flattened[:, neighbours].sum(axis=2)).conj()).real.mean(axis=0)
    return flattened, neighbours, agreement


def without_noise_channels(gather: Gather, reading: Reading) -> Gather:
    """Without the channels that do not agree with their neighbours on the main waves, where others clearly do."""
    band = reading.fundamental.frequency[[0, -1]]
    waves = Ridge.joined(reading.ridges).inside((band[0], band[1]), (0, np.inf))
    waves = waves.select(np.lexsort((-waves.share, waves.frequency)))
    main = waves.select(np.unique(waves.frequency, return_index=True)[1])
    if gather.x.size < _LEAST_CHANNELS or np.ptp(band) * reading.record.duration < _LEAST_FREQUENCIES:
        return gather
    _, neighbours, agreement = _against_neighbours(gather, main)
    good, order = np.quantile(agreement, 0.8), np.argsort(gather.offset)
    noise = (np.abs(agreement) < _NOISE * good) & (np.median(agreement[neighbours], axis=1) > _CLEAR)
    noise &= gather.offset > 2 * np.pi / np.median(main.k)  # nearer, a good channel need not agree
    # From the far end, the run of channels that falls furthest short of agreeing.
    shortfall = np.cumsum(np.append(0, _NOISE * good - np.abs(agreement[order[::-1]])))
    noise[order[order.size - np.argmax(shortfall) :]] = True
    if good < _CLEAR or not noise.any() or np.sum(~noise) < _LEAST_CHANNELS:
        return gather
    note(
        "faulty-channel",
        f"{gather.name or 'The record'}: {listed(gather, noise)} left out, holding noise and no surface wave.",
    )
    return gather.select(~noise)


def with_polarity_mended(gather: Gather, reading: Reading) -> Gather:
    """Turn over the channels, or runs of them, that oppose their neighbours all along the clearest part of mode 0."""
    ridge, offset = reading.fundamental, gather.offset
    ridge = ridge.select(ridge.share >= np.median(ridge.share))
    if gather.x.size < _LEAST_CHANNELS or np.ptp(np.log(ridge.frequency)) < 0.2:
        return gather
    flattened, neighbours, agreement = _against_neighbours(gather, ridge)
    # Only channels that agree among themselves can judge one that does not.
    reversed_ = (agreement < -0.55) & (np.quantile(agreement[neighbours], 0.4, axis=1) > 0.8)
    reversed_ &= offset * np.median(ridge.k) > 1.5  # beside the source, the phase is not a travelling wave's
    reversed_ &= np.quantile(agreement, 0.3) >= 0.5
    order = np.argsort(offset)
    mended = (flattened * np.where(reversed_, -1, 1))[:, order]
    links = (mended[:, 1:] * mended[:, :-1].conj()).real.mean(axis=0)
    broken = (links < -0.7) & (np.diff(offset[order]) < np.ptp(offset) / 6) & (np.quantile(links, 0.25) > 0.75)
    run = np.append(0, np.cumsum(broken)) % 2 == 1  # as when one cable is plugged in the wrong way round
    reversed_[order] ^= run if run.mean() <= 0.5 else ~run
    if not reversed_.any():
        return gather
    note(
        "polarity-mended",
        f"{gather.name or 'The record'}: {listed(gather, reversed_)} reversed in polarity, and turned over.",
    )
    return replace(gather, data=np.where(reversed_[:, None], -gather.data, gather.data))
