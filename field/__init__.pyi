from .fitting import fit_files
from .inverting import invert_files
from .measuring import measure_files
from .record_fit import fit_records

__all__ = ["fit_files", "fit_records", "invert_files", "measure_files"]
