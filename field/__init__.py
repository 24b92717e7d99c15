"""Users' files through the loop: records to a curve, and curves to a profile or a section. No truth is known here."""

from .inverting import invert_files
from .measuring import measure_files

__all__ = ["invert_files", "measure_files"]
