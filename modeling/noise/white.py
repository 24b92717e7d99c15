"""Noise to put on a record."""

from dataclasses import replace

import numpy as np

from ...records import Gather


def add_noise(gather: Gather, snr_db: float, rng: np.random.Generator, per_trace: bool = True) -> Gather:
    """Add independent white Gaussian noise, `snr_db` below the mean power of each trace or of the whole record."""
    power = np.mean(gather.data**2, axis=1 if per_trace else None, keepdims=True)
    return replace(
        gather, data=gather.data + np.sqrt(power / 10 ** (snr_db / 10)) * rng.standard_normal(gather.data.shape)
    )


def multiply_noise(gather: Gather, std: float, rng: np.random.Generator) -> Gather:
    """Multiply each sample by an independent Gaussian of mean 1."""
    return replace(gather, data=gather.data * rng.normal(1.0, std, gather.data.shape))
