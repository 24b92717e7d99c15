from .fitting import fit_files, fit_records
from .inverting import invert_files
from .measuring import measure_files

__all__ = ["fit_files", "fit_records", "invert_files", "measure_files"]
