"""The testbench: scenario files, their records, their runs and their scores. Only here is the true ground known.

It also offers `Results` and `load_results`, which belong to `results`.
"""

from ..results import Results, load_results
from .blind.export import export_set
from .blind.score import score_answers
from .running.runner import run_scenario
from .schema.loading import builtin_scenarios, load_scenario
from .stages import stage
from .synthesis import simulate_scenario
from .testing import assert_within, known_record

__all__ = [
    "Results",
    "assert_within",
    "builtin_scenarios",
    "export_set",
    "known_record",
    "load_results",
    "load_scenario",
    "run_scenario",
    "score_answers",
    "simulate_scenario",
    "stage",
]
