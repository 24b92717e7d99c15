"""The testbench: scenario files, their records, their runs and their scores. Only here is the true ground known.

It also offers the names of `field` and `results` that belong to a script's whole loop.
"""

from ..field import invert_files, measure_files
from ..results import Results, load_results
from .running.runner import run_scenario
from .schema.loading import builtin_scenarios, load_scenario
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
