"""The finite-difference solver (2-D P-SV and SH, on a staggered grid), and moving vehicles."""

from .greens import greens_functions
from .plan import GridOptions
from .solver import simulate, simulate_components, simulate_shots, wavefield
from .vehicles import Vehicle, traffic_impacts

__all__ = [
    "GridOptions",
    "Vehicle",
    "greens_functions",
    "simulate",
    "simulate_components",
    "simulate_shots",
    "traffic_impacts",
    "wavefield",
]
