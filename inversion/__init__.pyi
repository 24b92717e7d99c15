from .answer import Answer
from .inverter import invert
from .profile import Profile
from .section.joined import Section, join_profiles
from .section.result import SectionFit
from .wavefield.result import RecordFit

__all__ = ["Answer", "Profile", "RecordFit", "Section", "SectionFit", "invert", "join_profiles"]
