"""Dispersion curves or shot records in; shear-wave velocity out, with its resolution and uncertainty."""

from typing import TYPE_CHECKING

from ..core.lazy import on_demand

if TYPE_CHECKING:
    from .answer import Answer
    from .inverter import invert
    from .profile import Profile
    from .section import join_profiles
    from .wavefield.result import RecordFit
else:
    __getattr__ = on_demand(__name__, __file__)
    __dir__ = lambda: __all__  # noqa: E731

__all__ = ["Answer", "Profile", "RecordFit", "invert", "join_profiles"]
