"""Dispersion curves in; shear-wave velocity out, with its resolution and uncertainty."""

from .inverter import invert
from .profile import Profile
from .section import join_profiles

__all__ = ["Profile", "invert", "join_profiles"]
