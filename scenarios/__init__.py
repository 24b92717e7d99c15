"""Scenario files, their runs and their scores; and users' files through the same loop."""

from .field import invert_files, measure_files
from .loading import builtin_scenarios, load_scenario
from .results import Results, load_results
from .runner import run_scenario
from .synthesis import simulate_scenario

__all__ = [
    "Results",
    "builtin_scenarios",
    "invert_files",
    "load_results",
    "load_scenario",
    "measure_files",
    "run_scenario",
    "simulate_scenario",
]
