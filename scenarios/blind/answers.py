"""A folder of answers, and one case's against its truth."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from ...core.errors import InputError
from ...core.files import PathLike
from ...core.findings import doubt, holding, note
from ...inversion.answer import read_answer
from ...methods import Measurement
from ...records import Curve
from ...records.formats.curves.files import read_curve_file
from ...records.formats.curves.table import CurveFile
from ...results.cases import MethodDetail, MethodOutcome, Score
from ...results.metrics import OF_DEEP_PROFILES, OF_PROFILES
from ..running.exhibits import theory_of
from ..running.judging import Judge, MethodRun, Part

Found = TypeVar("Found")
_KINDS = ("curve", "profile")
_SLOWEST = 10.0  # m/s


class Answers:
    """One program's. A case's files are `CASE.curve.csv` and `CASE.profile.csv`; or, as the commands write them,
    `CASE/curve.csv` and `CASE/profile.csv`."""

    def __init__(self, folder: PathLike, cases: Sequence[str], encoding: str | None = None) -> None:
        self.encoding = encoding
        self.folder, self.label = Path(folder), Path(folder).absolute().name or str(folder)
        if self.label == "..":
            self.label = self.folder.resolve().name
        if not self.folder.is_dir():
            raise InputError(f"{folder} is no folder. Name one that holds CASE.curve.csv or CASE.profile.csv files.")
        self._files: dict[tuple[str, str], list[Path]] = {}
        known, self.strays = set(cases), []
        for path in sorted(
            [*self.folder.glob("[!.]*"), *self.folder.glob("*/curve.csv"), *self.folder.glob("*/profile.csv")]
        ):
            name = path.relative_to(self.folder).as_posix()
            if (found := re.fullmatch(r"(.*)[./](curve|profile)\.csv", name.lower())) and found[1] in known:
                self._files.setdefault((found[1], found[2]), []).append(path)
            elif path.suffix.lower() == ".csv":
                self.strays.append(name)
        self.kinds = {kind for _, kind in self._files}

    @property
    def files(self) -> list[Path]:
        return [path for paths in self._files.values() for path in paths]

    def has(self, case: str, kind: str) -> bool:
        return (case, kind) in self._files

    def read(self, case: str, kind: str, reader: Callable[[Path, str | None], Found]) -> Found:
        first, *others = self._files[case, kind]
        if others:
            raise InputError(f"{first} and {others[0]} both answer it. Keep one.")
        return reader(first, self.encoding)


def _read_curve(path: Path, encoding: str | None) -> CurveFile:
    file = read_curve_file(path, encoding)
    if len(file.curve) and file.curve.velocity.max() < _SLOWEST:
        raise InputError(f"{path}: its velocities are all under {_SLOWEST:g} m/s, and look like km/s. Give m/s.")
    return file


def _scored_part(curve: Curve, survey_wave: str) -> tuple[Curve, str, str]:
    """With its wave and kind: the survey's own wave and phase velocity, where it has several."""
    branches = set(zip(curve.wave.tolist(), curve.kind.tolist(), strict=True)) or {(survey_wave, "phase")}
    wave, kind = min(branches, key=lambda branch: (branch[0] != survey_wave, branch[1] != "phase"))
    if len(branches) > 1:
        note(
            "answer-interpreted",
            f"Of a curve's several kinds of pick, those of {wave.title()} {kind} velocity were scored.",
        )
    return curve.select((curve.wave == wave) & (curve.kind == kind)), wave, kind


def _curve(judge: Judge, answers: Answers, case: str, modes: Sequence[int], out: MethodRun) -> None:
    clean = judge.synthetic.gathers
    if answers.has(case, "curve"):
        try:
            file = answers.read(case, "curve", _read_curve)
        except InputError as error:
            out.failure = str(error)
        else:
            out.curve = file.curve
    elif not out.failure:
        note("answer-missing", "It gave no curve.")
    out.curve, wave, kind = _scored_part(out.curve, judge.whole_line.truth.wave)
    if wave != judge.whole_line.truth.wave and len({gather.component for gather in clean}) == 1:
        wave = judge.whole_line.truth.wave
        note(
            "answer-interpreted",
            f"Its curve does not say {wave.title()}, the only wave in its record, and was scored as that.",
        )
    elif (wave, kind) != (judge.whole_line.truth.wave, "phase"):
        note(
            "answer-interpreted",
            f"Its curve is of {wave.title()} {kind} velocity, so its scores are not of the same quantity as others'.",
        )
    site = judge.site(clean, kind, wave)
    parts = [Part(out.curve, site)]
    judge.set_bands(out, answers.label, None, site, clean[0])
    for run in (out, *out.other_bands.values()):
        for mode in modes:
            judge.score_mode(parts, mode, kind, run)
    judge.judge_curves(parts, kind, out)
    if judge.case.drawn:
        theory = theory_of(site.truth, site.sides, Measurement(out.curve, ()), out.band, kind, None)
        out.detail = MethodDetail(panels=[], curve=out.curve, theory=theory)


def _profile(judge: Judge, answers: Answers, case: str, out: MethodRun) -> None:
    """A curve that could not be read costs a sound profile nothing."""
    found = []
    parts = [Part(out.curve, judge.whole_line)]
    earlier = out.failure
    if answers.has(case, "profile"):
        out.failure = ""
        try:
            found = [answers.read(case, "profile", read_answer)]
        except InputError as error:
            if len(out.curve):
                judge.inversion_failed(error, out)
            else:
                out.failure = str(error)
    elif not out.failure:
        note("answer-missing", "It gave no profile.")
    if found and found[0].doubtful:
        doubt("marked-doubtful", "Its profile", "Its column 'doubtful' says so.")
    if out.detail is None:
        judge.show_curve(out)
    judge.score_profiles(found, parts, parts, out)
    out.failure = earlier or out.failure


def judged(judge: Judge, answers: Answers, case: str, modes: Sequence[int]) -> list[MethodOutcome]:
    """A program that gives curves, or profiles, for some cases is scored on them in all."""
    out, kinds = MethodRun(), answers.kinds or set(_KINDS)
    if not any(answers.has(case, kind) for kind in _KINDS):
        out.failure = f"no answer: there is no {case}.curve.csv and no {case}.profile.csv."
    with holding() as out.findings:
        if "curve" in kinds and judge.synthetic.gathers:
            _curve(judge, answers, case, modes, out)
    with holding() as out.later_findings:
        if "profile" in kinds or not judge.synthetic.gathers:
            _profile(judge, answers, case, out)
    return judge.outcomes(answers.label, out)


def evened(outcomes: Sequence[MethodOutcome]) -> list[MethodOutcome]:
    """One program's cases, each with the profile scores that any has. So an interval that is left out counts as bad
    where others are given, and nothing is asked of a program that states none."""
    optional = (*OF_PROFILES[1:], *OF_DEEP_PROFILES)
    given = {score.metric for one in outcomes for score in one.scores if not math.isnan(score.value)}
    even = []
    for one in outcomes:
        scores = [score for score in one.scores if score.metric in given or score.metric not in optional]
        lacking = [metric for metric in optional if metric in given - {score.metric for score in scores}]
        even.append(one.model_copy(update={"scores": scores + [Score(metric, None, math.nan) for metric in lacking]}))
    return even
