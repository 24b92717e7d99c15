"""Records in; dispersion images and curves out. Nothing here can see a ground model."""

from .measurement import Measurement
from .phase_shift import phase_shift
from .picking import pick
from .registry import measure

__all__ = ["Measurement", "measure", "phase_shift", "pick"]
