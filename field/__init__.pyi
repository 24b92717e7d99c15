from .fitting import fit_files
from .inverting import invert_files
from .line_inversion import fwi, fwi_files
from .measuring import measure_files
from .record_fit import fit_records

__all__ = ["fit_files", "fit_records", "fwi", "fwi_files", "invert_files", "measure_files"]
