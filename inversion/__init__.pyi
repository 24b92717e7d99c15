from .answer import Answer
from .inverter import invert
from .profile import Profile
from .section import join_profiles
from .wavefield.result import RecordFit

__all__ = ["Answer", "Profile", "RecordFit", "invert", "join_profiles"]
