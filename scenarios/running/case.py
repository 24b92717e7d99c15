"""One case: a trial at one point of the sweep, through every method and the inversion, and scored."""

import time
from collections.abc import Callable

from ...core.errors import PassingError
from ...core.findings import holding
from ...core.progress import Progress, silent
from ...methods.contract import Product
from ...results.cases import MethodOutcome, Outcome
from ..faults import with_noise
from ..schema.scenario import MethodEntry
from ..scoring.curves import PickErrors
from ..scoring.table import Finished
from ..synthesis import Synthetic
from .curves import score_curve
from .exhibits import ground_exhibits
from .inverting import score_joint, score_theory
from .judging import Case, Judge, MethodRun
from .products import score_fit, score_profile, score_ratio, score_section

_SCORERS: dict[Product, Callable[[Judge, MethodEntry, MethodRun], None]] = {
    Product.CURVE: score_curve,
    Product.RATIO: score_ratio,
    Product.FIT: score_fit,
    Product.PROFILE: score_profile,
    Product.SECTION: score_section,
}


def _runs(judge: Judge) -> dict[str, MethodRun]:
    """Of every `[[method]]`, `[[curve]]` and `[[joint]]`, by label."""
    scenario = judge.scenario
    runs = {label: MethodRun() for label in scenario.labels}
    for entry in scenario.method:
        run = runs[entry.title]
        with holding() as run.later_findings:
            _SCORERS[entry.method.gives](judge, entry, run)
    for theory in scenario.curve:
        run = runs[theory.label]
        with holding() as run.later_findings:
            score_theory(judge, theory, run)
    for joint in scenario.joint:
        run = runs[joint.label]
        with holding() as run.later_findings:
            score_joint(judge, [runs[label] for label in joint.methods], run)
    return runs


def run_case(case: Case, synthetic: Synthetic, progress: Progress = silent) -> Finished:
    """Each method's scores, time, findings and any failure; and for a drawn case, what its figures need."""
    started = time.perf_counter()
    records = with_noise(case.scenario, case.trial, synthetic.gathers)
    judge = Judge(case, synthetic, records, progress)
    methods: list[MethodOutcome] = []
    picks: dict[str, dict[int, PickErrors]] = {}
    for label, run in _runs(judge).items():
        methods += judge.outcomes(label, run)
        picks[label] = run.picks
        picks |= {name: other.picks for name, other in run.other_bands.items()}
    detail = None
    if case.drawn:
        detail = ground_exhibits(case.scenario, synthetic, records, judge.whole_line.truth, progress)
    return Finished(
        outcome=Outcome(methods=methods, detail=detail, seconds=time.perf_counter() - started, notes=[]),
        picks=picks,
        lasting=not any(isinstance(error, PassingError) for error in judge.errors),
    )
