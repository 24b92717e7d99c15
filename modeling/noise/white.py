"""Noise to put on a record."""

from dataclasses import replace

import numpy as np

from ...core.arrays import handed_over
from ...records import Gather


def add_noise(gather: Gather, snr_db: float, rng: np.random.Generator, per_trace: bool = True) -> Gather:
    """Add independent white Gaussian noise, `snr_db` below the mean power of each trace or of the whole record."""
    power = np.einsum("rt,rt->r", gather.data, gather.data)[:, None] / gather.data.shape[1]
    noisy = rng.standard_normal(gather.data.shape)
    noisy *= np.sqrt((power if per_trace else power.mean()) / 10 ** (snr_db / 10))
    noisy += gather.data
    return replace(gather, data=handed_over(noisy))


def multiply_noise(gather: Gather, std: float, rng: np.random.Generator) -> Gather:
    """Multiply each sample by an independent Gaussian of mean 1."""
    return replace(gather, data=gather.data * rng.normal(1.0, std, gather.data.shape))
