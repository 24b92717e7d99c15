"""Plug-ins that give a profile: inverters, and whole methods from records."""

import time
from typing import Any

from ...core.errors import GroundrollError
from ...core.findings import doubt, doubts_in, pass_on
from ...inversion import Answer, Profile
from ...methods.plugins.guard import one_of
from ...methods.plugins.parts import Outside
from ...modeling import LayeredModel
from ...records import Curve
from ...results.cases import MethodDetail
from ...results.dispersion import SavedCurve
from ..schema.scenario import MethodEntry
from .judging import Judge, MethodRun, Part


def _read(result: Any) -> Profile | Answer:
    found = one_of(result, LayeredModel | Answer | Profile, "a LayeredModel, an Answer or a Profile")
    return Answer(found) if isinstance(found, LayeredModel) else found


def outside_profile(outside: Outside, given: Any) -> Profile | Answer:
    found = outside.call(_read, given)
    if isinstance(found, Profile):
        pass_on(doubts_in(found.findings))
    elif found.doubtful:
        doubt("marked-doubtful", "The profile", "The plug-in says so.")
    return found


def whole_method(judge: Judge, entry: MethodEntry, out: MethodRun) -> None:
    started, profiles, parts = time.perf_counter(), [], [Part(Curve([], []), judge.whole_line)]
    try:
        profiles = [outside_profile(Outside(name=entry.name, **entry.options), list(judge.records))]
    except GroundrollError as error:
        out.failure = str(error)
        judge.errors.append(error)
    out.seconds = time.perf_counter() - started
    if judge.case.drawn:
        out.detail = MethodDetail(panels=[], curve=SavedCurve.of(out.curve))
    if entry.invert:
        judge.score_profiles(profiles, parts, parts, out)
