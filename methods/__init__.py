"""Records in; dispersion images and curves out. Nothing here can see a ground model."""

from .array_fk import beam_power
from .beamformer import beamformer
from .cwt import cwt
from .fk import fk
from .harmonic_wavelet import harmonic_wavelet_transform
from .interferometry import Interferometry, virtual_gather
from .measurement import Measurement
from .mft import mft
from .music import music
from .phase_shift import phase_shift
from .picking import pick
from .registry import measure
from .sparse import sparse
from .spectra import spectra
from .tau_p import tau_p

__all__ = [
    "Interferometry",
    "Measurement",
    "beam_power",
    "beamformer",
    "cwt",
    "fk",
    "harmonic_wavelet_transform",
    "measure",
    "mft",
    "music",
    "phase_shift",
    "pick",
    "sparse",
    "spectra",
    "tau_p",
    "virtual_gather",
]
