"""Inverting a case's curves, whether measured, theoretical or joined, and scoring the profiles."""

import time
from collections.abc import Sequence
from typing import Any

from ...core.errors import GroundrollError
from ...field.registry import plugin_profile
from ...inversion import Answer, Profile, invert
from ...inversion.curves.options import InversionOptions
from ...methods.plugins.parts import Outside
from ...records import Curve
from ..schema.acquisition import values_of
from ..schema.scenario import TheoryEntry
from ..synthesis import theoretical_curve
from .judging import Judge, MethodRun, Part


def _profiles(judge: Judge, parts: Sequence[Part], hv_peak: float | None) -> list[Profile | Answer]:
    settings = judge.scenario.inversion
    rng = judge.scenario.random_stream(judge.case.trial, "inversion")
    trial_seed = int(rng.integers(2**31))
    options: dict[str, Any] = {}
    start = None
    if settings:
        options = settings.model_dump(include=set(InversionOptions.model_fields))
        # An inversion that asks for no random draws keeps the seed of `invert`, and so gives the same profile.
        if settings.method == "sampling":
            options["seed"] += trial_seed
        if settings.start:
            start = settings.start.ground(rng).column(0.0)
    options["first_mode"] = 0  # the testbench counts so, even where it inverts higher modes alone
    if hv_peak:
        options["hv_peak"] = hv_peak
    return [invert(judge.without_expected(part.curve), start, judge.progress, **options) for part in parts]


def score_inversion(judge: Judge, parts: Sequence[Part], run: MethodRun, inverter: Outside | None = None) -> None:
    """In a section, a position with no picks is not inverted."""
    picked = [part for part in parts if len(part.curve) or part.place is None]
    profiles = []
    if not run.failure:
        started = time.perf_counter()
        try:
            profiles = [plugin_profile(inverter, picked[0].curve)] if inverter else _profiles(judge, picked, run.peak)
        except GroundrollError as error:
            judge.inversion_failed(error, run)
        run.inversion_seconds = time.perf_counter() - started
    judge.score_profiles(profiles, picked, parts, run)


def score_theory(judge: Judge, entry: TheoryEntry, run: MethodRun) -> None:
    frequency = values_of(entry.frequencies)
    run.band = (frequency.min(), frequency.max())
    run.curve = theoretical_curve(judge.scenario, judge.case.trial, judge.whole_line.truth.model, entry)
    judge.show_curve(run)
    score_inversion(judge, [Part(run.curve, judge.whole_line)], run, entry.inverter)


def score_joint(judge: Judge, measured: Sequence[MethodRun], run: MethodRun) -> None:
    picked = [other for other in measured if len(other.curve)]
    run.curve = Curve.join(other.curve for other in picked)
    run.band = (picked or measured)[0].band
    run.peak = next((other.peak for other in measured if other.peak), None)
    run.findings = [finding for other in picked for finding in other.findings]
    if not picked:
        run.failure = "none of its methods gave a curve."
    judge.show_curve(run)
    score_inversion(judge, [Part(run.curve, judge.whole_line)], run)
