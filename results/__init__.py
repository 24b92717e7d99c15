"""What is saved, as declared types, and reading and writing it. Nothing here measures, inverts or draws."""

from .commands import FitResults, FwiResults, HvResults, InvertResults, MeasureResults, RunResults
from .storage import Results, load_results

__all__ = [
    "FitResults",
    "FwiResults",
    "HvResults",
    "InvertResults",
    "MeasureResults",
    "Results",
    "RunResults",
    "load_results",
]
