"""Gathers, dispersion images and curves, their files, and the errors and findings."""

from ..core.errors import GroundrollError, GroundrollWarning, InputError, MeasurementError
from ..core.findings import Finding, doubt, note
from .curve import NO_MODE, Curve
from .ellipticity import Ellipticity
from .formats.curves.files import read_curve, write_curve
from .formats.curves.table import curve_csv
from .formats.gather_files import read_gather, read_gathers, write_gather
from .gather import Gather
from .image import DispersionImage
from .sensors import Response

__all__ = [
    "NO_MODE",
    "Curve",
    "DispersionImage",
    "Ellipticity",
    "Finding",
    "Gather",
    "GroundrollError",
    "GroundrollWarning",
    "InputError",
    "MeasurementError",
    "Response",
    "curve_csv",
    "doubt",
    "note",
    "read_curve",
    "read_gather",
    "read_gathers",
    "write_curve",
    "write_gather",
]
