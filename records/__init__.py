"""Gathers, dispersion images and curves, the errors, and their files."""

from ..core.errors import GroundrollError, GroundrollWarning, InputError, MeasurementError
from .curve import NO_MODE, Curve
from .formats.curves.files import read_curve, write_curve
from .formats.curves.table import curve_csv
from .formats.gather_files import read_gather, read_gathers, write_gather
from .gather import Gather
from .image import DispersionImage

__all__ = [
    "NO_MODE",
    "Curve",
    "DispersionImage",
    "Gather",
    "GroundrollError",
    "GroundrollWarning",
    "InputError",
    "MeasurementError",
    "curve_csv",
    "read_curve",
    "read_gather",
    "read_gathers",
    "write_curve",
    "write_gather",
]
