"""Records in; dispersion images and curves out. Nothing here can see a ground model."""

from .array.array_fk import beam_power
from .group.cwt import cwt
from .group.mft import mft
from .line.beamformer import beamformer
from .line.fk import fk
from .line.interferometry import Interferometry, virtual_gather
from .line.music import music
from .line.phase_shift import phase_shift
from .line.sparse import sparse
from .line.tau_p import tau_p
from .measurement import Measurement
from .pair.harmonic_wavelet import harmonic_wavelet_transform
from .picking.picker import pick
from .registry import measure
from .spectra import spectra
from .station.hv import HvRatio, hv_ratio

__all__ = [
    "HvRatio",
    "Interferometry",
    "Measurement",
    "beam_power",
    "beamformer",
    "cwt",
    "fk",
    "harmonic_wavelet_transform",
    "hv_ratio",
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
