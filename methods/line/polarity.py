"""Finding the channels of a line that are wired the wrong way round."""

from dataclasses import replace

import numpy as np

from ...core.errors import warn
from ...records import Gather
from ..channels import listed
from ..picking.ridges import Ridge
from ..spectra import spectra, unit_modulus


def with_polarity_mended(gather: Gather, ridge: Ridge) -> Gather:
    """Turn over the channels, or runs of them, that oppose their neighbours all along the clearest part of a ridge."""
    ridge = ridge.select(ridge.share >= np.median(ridge.share))
    if gather.x.size < 8 or np.ptp(np.log(ridge.frequency)) < 0.2:
        return gather
    offset = gather.offset
    flattened = unit_modulus(spectra(gather, ridge.frequency)) * np.exp(1j * ridge.k[:, None] * offset)
    neighbours = np.argsort(np.abs(offset[:, None] - offset), axis=1, kind="stable")[:, 1:7]
    agreement = (flattened * unit_modulus(flattened[:, neighbours].sum(axis=2)).conj()).real.mean(axis=0)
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
    warn(f"{gather.name or 'The record'}: {listed(gather, reversed_)} reversed in polarity, and turned over.")
    return replace(gather, data=np.where(reversed_[:, None], -gather.data, gather.data))
