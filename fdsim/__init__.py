"""The finite-difference solver: 2-D P-SV velocity and stress on a staggered grid."""

from .plan import GridOptions
from .solver import simulate, simulate_components, simulate_shots, wavefield

__all__ = ["GridOptions", "simulate", "simulate_components", "simulate_shots", "wavefield"]
