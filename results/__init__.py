"""What is saved, as declared types, and reading and writing it. Nothing here measures, inverts or draws."""

from .commands import FitResults, HvResults, InvertResults, MeasureResults, RunResults
from .storage import Results, load_results

__all__ = ["FitResults", "HvResults", "InvertResults", "MeasureResults", "Results", "RunResults", "load_results"]
