"""Faults of a line's channels: delays between parts of the spread, reversed polarity, and noise alone.

All three are found by comparing neighbouring channels, once the phase of the record's main waves is taken out.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Complexes, Floats, Ints
from ...core.findings import note
from ...records import Gather
from ..channels import listed
from ..picking.ridges import Ridge
from ..picking.spurious import Sifted
from ..spectra import spectra, unit_modulus

_NEIGHBOURS = 3  # on each side
_LEAST_CHANNELS = 2 * (_NEIGHBOURS + 1)  # with fewer, each is every other's neighbour
_LEAST_FREQUENCIES = 12  # independent ones; noise then agrees with its neighbours by 0 ± 0.2
_CLEAR = 0.6  # an agreement, or a disagreement, that leaves no doubt
_NOISE = 0.35  # of the good channels' agreement; a channel with less adds more error than it removes
_STANDS_OUT = 6.0  # times the root mean square of the time steps between the other channels
_LEAST_PART = 6  # channels to a recorder, on average
_LEAST_SHIFT = 0.005  # of the travel time along the line; a smaller delay changes no velocity by 1 %


def _main_waves(sifted: Sifted) -> Ridge:
    """The strongest at each frequency."""
    waves = Ridge.joined(sifted.candidates)
    waves = waves.select(np.lexsort((-waves.share, waves.frequency)))
    return waves.select(np.unique(waves.frequency, return_index=True)[1])


def _flattened(gather: Gather, main: Ridge) -> Complexes:
    """Frequencies × channels, by offset: the phase that the main waves leave, weighted so that products are means."""
    order = np.argsort(gather.offset, kind="stable")
    phase = unit_modulus(spectra(gather, main.frequency)) * np.exp(1j * main.k[:, None] * gather.offset)
    weight = main.share**2
    return np.asarray(phase[:, order] * np.sqrt(weight / weight.sum())[:, None])


def _by_channel(gather: Gather, by_offset: Bools) -> Bools:
    return np.asarray(by_offset[np.argsort(np.argsort(gather.offset, kind="stable"))])


def _pairs(gather: Gather, main: Ridge) -> tuple[Ints, Bools]:
    """Channels × neighbours, by offset: each neighbour's number, and whether the two are compared.

    The first half of the neighbours are nearer to the source. Beside the source the phase is not a travelling wave's.
    """
    travelling = np.sort(gather.offset) * np.median(main.k) > np.pi / 2
    steps = np.delete(np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), _NEIGHBOURS)
    places = np.arange(travelling.size)[:, None] + steps
    others = np.clip(places, 0, travelling.size - 1)
    return others, (others == places) & travelling[:, None] & travelling[others]


def _across_groups(between: Floats) -> Floats:
    """The sum of a value of the `_pairs` between a group and the rest: for each channel, then for all from each on."""
    nearer, further = (half.sum(axis=1) for half in np.split(between, 2, axis=1))
    return np.append(nearer + further, np.cumsum((nearer - further)[::-1])[::-1])


def _time_steps(links: Complexes, frequency: Floats, duration: float) -> tuple[Floats, Floats]:
    """The delay that best explains each column of cross-spectra, whatever its polarity; and how well, from 0 to 1."""
    step = 1 / (8 * frequency.max())
    trials = step * np.arange(-int(duration / 8 / step), int(duration / 8 / step) + 1)
    match = np.exp(2j * np.pi * trials[:, None] * frequency) @ links
    mean_frequency = frequency @ np.abs(links) / np.abs(links).sum(axis=0)
    # A narrow band matches again after each half period, so a longer delay must leave clearly less unexplained.
    is_long = np.abs(trials[:, None]) > 1 / (4 * mean_frequency)
    best = np.argmin((1 - np.abs(match.real)) * np.where(is_long, 2, 1), axis=0)
    match = match[best, np.arange(best.size)]
    return trials[best] - np.angle(match**2) / (4 * np.pi * mean_frequency), np.abs(match)


def _standing_out(steps: Floats, clear: Bools) -> tuple[Ints, float]:
    """Which time steps stand far out from all the others, and the median of those others.

    Uneven ground also makes time steps from channel to channel, but of all sizes.
    """
    candidates = np.flatnonzero(clear)
    by_size = candidates[np.argsort(-np.abs(steps[candidates] - np.median(steps[candidates])), kind="stable")]
    for count in range(by_size.size // _LEAST_PART, 0, -1):
        others = steps[by_size[count:]]
        if abs(steps[by_size[count - 1]] - np.median(others)) > _STANDS_OUT * others.std():
            return by_size[:count], float(np.median(others))
    return by_size[:0], 0.0


def _delays(gather: Gather, main: Ridge) -> dict[int, float]:
    """Each delay, s, by the last channel before it, counted by offset."""
    phase = _flattened(gather, main)
    links = phase[:, 1:] * phase[:, :-1].conj()
    links *= np.exp(-0.5j * np.angle(np.sum(links**2, axis=1, keepdims=True)))  # a delay biases the main waves too
    duration = gather.dt * gather.data.shape[1]
    steps, match = _time_steps(links, main.frequency, duration)
    _, pairs = _pairs(gather, main)
    clear = (match > _CLEAR) & pairs[:-1, _NEIGHBOURS]  # each channel with the next
    if clear.sum() < _LEAST_CHANNELS:
        return {}
    travel_time = np.ptp(gather.offset) / np.median(main.velocity)
    places, usual = _standing_out(steps, clear)
    delays = {}
    for at in sorted(places.tolist()):
        around = np.s_[at - 1 : at + 2]
        if not (0 < at < steps.size - 1 and clear[around].all() and np.sum(clear[:at]) > 1):
            continue
        delay = steps[at] - usual
        # The next channel on each side must show the same step, or it is the fault of one channel.
        wide = np.abs(links[:, [at]]) * unit_modulus(links[:, around].prod(axis=1, keepdims=True))
        (wide_step,), (wide_match,) = _time_steps(wide, main.frequency, duration)
        is_shared = abs(wide_step / delay - 1) < 1 / 2 and wide_match > _CLEAR
        is_clean = 1 - match[at] < 2 * np.mean(1 - match[clear])
        if is_shared and is_clean and abs(delay) > _LEAST_SHIFT * travel_time:
            delays[at] = float(delay)
    return delays


def _without_delays(gather: Gather, main: Ridge) -> Gather:
    for at, delay in _delays(gather, main).items():
        far = _by_channel(gather, np.arange(gather.x.size) > at)
        numbers = gather.channel[far]
        note(
            "delay-mended",
            f"{gather.name or 'The record'}: channels {numbers.min()} to {numbers.max()} are {1e3 * abs(delay):.1f} ms "
            f"{'later' if delay > 0 else 'earlier'} than the others, and were moved to match. Check the triggers.",
        )
        samples = gather.data.shape[1]
        level = np.median(gather.data, axis=1, keepdims=True)
        shift = np.exp(2j * np.pi * np.fft.rfftfreq(2 * samples, gather.dt) * delay)
        moved = np.fft.irfft(np.fft.rfft(gather.data - level, 2 * samples) * shift)[:, :samples] + level
        gather = replace(gather, data=np.where(far[:, None], moved, gather.data))
    return gather


def _with_polarity_mended(gather: Gather, main: Ridge) -> Gather:
    """Turn over one channel, or all from one channel on, for as long as that ends a clear disagreement."""
    phase = _flattened(gather, main)
    others, pairs = _pairs(gather, main)
    count = gather.x.size
    agreement = pairs * np.column_stack([np.einsum("fi,fi->i", phase.conj(), phase[:, own]).real for own in others.T])
    compared = np.maximum(_across_groups(pairs.astype(np.float64)), 1)
    usual = np.abs(agreement).sum() / max(pairs.sum(), 1)
    clear = np.where(compared > _NEIGHBOURS, max(_NOISE, _CLEAR * usual), _CLEAR)  # an end has few to judge it
    sign = np.ones(count)
    while True:
        across = _across_groups(agreement * sign[others] * sign[:, None]) / compared
        across[across > -clear] = 0
        if not across.any():
            break
        is_onwards, first = divmod(int(np.argmin(across)), count)
        sign[first : None if is_onwards else first + 1] *= -1
    reversed_ = _by_channel(gather, sign < 0 if sign.sum() >= 0 else sign > 0)
    if not reversed_.any():
        return gather
    note(
        "polarity-mended",
        f"{gather.name or 'The record'}: {listed(gather, reversed_)} reversed in polarity, and turned over.",
    )
    return replace(gather, data=np.where(reversed_[:, None], -gather.data, gather.data))


def _without_noise_channels(gather: Gather, main: Ridge) -> Gather:
    """Without the channels that do not agree with their neighbours, where others clearly do."""
    if np.ptp(main.frequency) * gather.dt * gather.data.shape[1] < _LEAST_FREQUENCIES:
        return gather
    phase = _flattened(gather, main)
    others, pairs = _pairs(gather, main)
    of_neighbours = np.zeros_like(phase)
    for own, is_compared in zip(others.T, pairs.T, strict=True):
        of_neighbours += phase[:, own] * is_compared
    agreement = np.abs(np.sum(phase * unit_modulus(of_neighbours).conj() * np.abs(phase), axis=0).real)
    good = np.median(agreement[agreement >= np.median(agreement)])
    noise = (agreement < _NOISE * good) & (np.sum(pairs * agreement[others], axis=1) > _CLEAR * pairs.sum(axis=1))
    noise &= np.sort(gather.offset) > 2 * np.pi / np.median(main.k)  # nearer, a good channel need not agree
    # From the far end, the run of channels that falls furthest short of agreeing.
    shortfall = np.cumsum(np.append(0, _NOISE * good - agreement[::-1]))
    noise[noise.size - np.argmax(shortfall) :] = True
    if good < _CLEAR or not noise.any() or np.sum(~noise) < _LEAST_CHANNELS:
        return gather
    noise = _by_channel(gather, noise)
    note(
        "faulty-channel",
        f"{gather.name or 'The record'}: {listed(gather, noise)} left out, holding noise and no surface wave.",
    )
    return gather.select(~noise)


def mended(gather: Gather) -> Sifted:
    """The ridges of the record with its faulty channels mended or left out. It takes a first look to find them."""
    first = Sifted.of(gather)
    main = _main_waves(first)
    if gather.x.size < _LEAST_CHANNELS or not len(main):
        return first
    for mend in (_without_delays, _with_polarity_mended, _without_noise_channels):
        gather = mend(gather, main)
    return first if gather is first.record.gather else Sifted.of(gather)
