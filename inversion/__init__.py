"""Dispersion curves in; shear-wave velocity out, with its resolution and uncertainty."""

from .inverter import invert
from .profile import Profile

__all__ = ["Profile", "invert"]
