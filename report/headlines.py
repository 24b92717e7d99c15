"""The verdict of a result in one line. It says "doubtful" exactly when the result's findings have a doubt."""

from collections.abc import Sequence
from statistics import median

from ..inversion.diagnostics import WaveformMatch
from ..inversion.profile import Profile
from ..results import FitResults, HvResults, InvertResults, MeasureResults, RunResults
from ..results.commands import AnyResults
from .profile_tables import resolved_depth


def _doubtful(subject: str) -> str:
    return f"{subject} is doubtful: see the warnings."


def _of_curve(saved: MeasureResults) -> list[str]:
    curve = saved.curve
    picks = "automatic picks of Love waves" if curve.wave[0] == "love" else "automatic picks"
    band = f"from {curve.frequency.min():.4g} to {curve.frequency.max():.4g} Hz"
    sentences = [f"{len(curve)} {picks} {band}, by {saved.method}."]
    used = sum(len(panel.curve) > 0 and not panel.left_out for panel in saved.panels)
    if any(panel.left_out for panel in saved.panels):
        sentences.append(f"They come from {used} of the {len(saved.panels)} source positions.")
    if saved.doubted:
        failed = ", ".join(dict.fromkeys(check.name for check in saved.failed_checks))
        sentences.append(f"The curve is doubtful. Failed checks: {failed}." if failed else _doubtful("The curve"))
    return sentences


def _of_ratio(saved: HvResults) -> list[str]:
    peak = saved.ratio.peak
    if peak is None:
        return ["H/V has no peak in the band.", _doubtful("The result")]
    verdict = _doubtful("The peak") if saved.doubted else "The peak is reliable and clear by the SESAME criteria."
    return [f"H/V peaks at {peak.frequency:.3g} Hz, with a ratio of {peak.ratio:.2f}.", verdict]


def _among(values: Sequence[float], form: str, unit: str = "") -> str:
    """The value of one profile; or of several, the median with the lowest and the highest."""
    low, middle, high = (format(value, form) for value in (min(values), median(values), max(values)))
    return f"{low}{unit}" if low == high else f"a median of {middle}{unit} (lowest {low}, highest {high})"


def _reach(profiles: Sequence[Profile]) -> str:
    unresolved = sum(profile.resolved.is_empty for profile in profiles)
    if unresolved == len(profiles):
        return "Nothing is resolved: the data are too few to decide Vs at any depth."
    if len(profiles) == 1:
        top = profiles[0].resolved_top
        depth = resolved_depth(profiles[0])
        return f"Resolved from {top:.3g} m to {depth}." if top else f"Resolved to {depth}."
    depths = _among([profile.resolved_depth for profile in profiles], ".3g", " m")
    sentence = f"The {len(profiles)} profiles are resolved down to {depths}."
    tops = [profile.resolved_top for profile in profiles]
    if any(tops):
        sentence += f" Their resolved ranges start at {_among(tops, '.3g', ' m')}."
    if unresolved:
        sentence += f" In {unresolved} of them, nothing is resolved."
    return sentence


def _doubt_of_profiles(saved: InvertResults | FitResults) -> list[str]:
    if not saved.doubted:
        return []
    if saved.section is None:
        return [_doubtful("The profile")]
    columns = saved.section.doubtful
    return [_doubtful("Part of the section" if columns.any() and not columns.all() else "The section")]


def _assumed(profile: Profile) -> list[str]:
    sentences = []
    if profile.model.water_depth:
        sentences.append(f"Depths are below the bed, under {profile.model.water_depth:g} m of water.")
    if resonance := profile.resonance:
        sentences.append(f"The H/V peak was taken for the resonance of shear waves, which is at {resonance:.3g} Hz.")
    return sentences


def _of_inversion(saved: InvertResults) -> list[str]:
    profiles = [entry.profile for entry in saved.profiles]
    failed = sum(not profile.converged for profile in profiles)
    state = "NOT CONVERGED" if failed else "Converged"
    if 0 < failed < len(profiles):
        state += f" in {failed} of {len(profiles)} profiles"
    misfit = _among([profile.misfit for profile in profiles], ".2f")
    if len(profiles) == 1:
        fit = f"{state}, with a misfit of {misfit} (1 is a fit to within the uncertainty)."
    else:
        fit = f"{state}. The profiles reach {misfit} in misfit, where 1 is a fit to within the uncertainty."
    return [fit, _reach(profiles), *_doubt_of_profiles(saved), *_assumed(profiles[0])]


def _of_fit(saved: FitResults) -> list[str]:
    profiles = [entry.profile for entry in saved.profiles]
    matches = [match for profile in profiles if isinstance(match := profile.diagnostics.match, WaveformMatch)]
    unexplained = _among([100 * match.unexplained for match in matches], ".1f", " %")
    fit = f"The fit leaves {unexplained} of the records' energy unexplained."
    reference = f"Vs is given for {matches[0].reference_frequency:g} Hz."
    return [fit, _reach(profiles), reference, *_doubt_of_profiles(saved)]


def _claims(verdicts: Sequence[str]) -> str:
    counts = [verdicts.count(word) for word in ("holds", "does not hold", "inconclusive")]
    text = "Claims: {} hold, {} do not hold, {} inconclusive".format(*counts)
    if untested := verdicts.count("not testable"):
        text += f", {untested} not testable"
    return text + "."


def runs_headline(runs: Sequence[RunResults]) -> str:
    cases = sum(run.cases for run in runs)
    methods = [method for run in runs for method in run.methods]
    sentences = ["1 case." if cases == 1 else f"{cases:,} cases."]
    if checked := [expect.passed for run in runs for expect in run.expects if expect.checked]:
        sentences.append(f"{sum(checked)} of {len(checked)} regression limits met.")
    if unchecked := sum(not expect.checked for run in runs for expect in run.expects):
        sentences.append(f"{unchecked} not checked.")
    if verdicts := [claim.verdict for run in runs for claim in run.claims]:
        sentences.append(_claims(verdicts))
    if failed := sum(method.failed for method in methods):
        sentences.append(f"{failed:,} of {sum(method.cases for method in methods):,} method runs failed.")
    for run in runs:
        if run.doubted:
            sentences.append(_doubtful("The run" if len(runs) == 1 else run.name))
    return " ".join(sentences)


def headline(saved: AnyResults) -> str:
    if isinstance(saved, RunResults):
        return runs_headline([saved])
    if isinstance(saved, MeasureResults):
        return " ".join(_of_curve(saved))
    if isinstance(saved, HvResults):
        return " ".join(_of_ratio(saved))
    return " ".join(_of_inversion(saved) if isinstance(saved, InvertResults) else _of_fit(saved))


def what_was_read(saved: AnyResults) -> list[str]:
    return [] if isinstance(saved, RunResults) else saved.read
