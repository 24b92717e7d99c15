"""Users' files through the loop: records to a curve, and curves or records to a profile. No truth is known here."""

from .fitting import fit_files, fit_records
from .inverting import invert_files
from .measuring import measure_files

__all__ = ["fit_files", "fit_records", "invert_files", "measure_files"]
