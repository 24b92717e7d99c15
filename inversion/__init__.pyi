from .answer import Answer
from .inverter import invert
from .profile import Profile
from .section import Section, join_profiles
from .wavefield.result import RecordFit

__all__ = ["Answer", "Profile", "RecordFit", "Section", "invert", "join_profiles"]
