"""A profile or a section in a client's words: Vs30, the site class, how deep it was measured, and any doubt."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from ..inversion.diagnostics import PickMatch, WaveformMatch
from ..inversion.profile import Profile
from ..inversion.resolution import is_too_shallow
from ..inversion.site_class import CODE_DEPTH, SiteClass
from ..records import NO_MODE
from ..results import FitResults, InvertResults

_CODES = ("ASCE 7-22", "Eurocode 8")
_SURE = 0.9  # a class that is less probable is given with its probability
_SKIN = 0.05  # of 30 m: a survey that sees less deep has not measured Vs30 at all
_USUAL_UNEXPLAINED = (0.10, 0.35)  # of a good field record; see docs/fit.md


def depth_text(depth: float) -> str:
    """To two digits, which is as well as a resolved depth is known."""
    return f"{float(f'{depth:.2g}'):g}"


def _among(values: Sequence[float], form: str, unit: str = "") -> str:
    """The value of one profile; or of several, the median with the lowest and the highest."""
    low, middle, high = (format(value, form) for value in (min(values), median(values), max(values)))
    return f"{low}{unit}" if low == high else f"a median of {middle}{unit} (lowest {low}, highest {high})"


def _class_text(site_class: SiteClass) -> str:
    probability = site_class.probabilities[site_class.name]
    text = f"{site_class.name} by {site_class.code}"
    likeliest, most = max(site_class.probabilities.items(), key=lambda item: item[1])
    if likeliest != site_class.name:
        return f"{text} ({100 * probability:.0f} % probable, but {likeliest} is {100 * most:.0f} %)"
    return text if probability >= _SURE else f"{text} ({100 * probability:.0f} % probable)"


def _vs30(profile: Profile) -> list[str]:
    average = profile.average_vs(CODE_DEPTH)
    classes = [_class_text(one) for one in profile.site_classes() if one.code in _CODES]
    value = f"{average.vs:.0f} m/s (90 % interval {average.low:.0f}–{average.high:.0f})"
    is_skin = profile.resolved_depth < _SKIN * CODE_DEPTH
    if profile.resolved.is_empty or is_skin or is_too_shallow(CODE_DEPTH, profile.resolved_top):
        return ["Vs30 was not measured.", f"It is assumed to be {value}, site class {' and '.join(classes)}."]
    return [f"Vs30 is {value}, site class {' and '.join(classes)}."]


def _reach(profile: Profile) -> list[str]:
    if profile.resolved.is_empty:
        return ["Nothing is resolved: the data are too few to decide Vs at any depth."]
    depth = f"{depth_text(profile.resolved_depth)} m"
    if profile.resolved_to_bottom:
        depth = f"at least {depth}, where the model's layers end"
    top = depth_text(profile.resolved_top)
    if profile.resolved_top < 0.1 * min(profile.resolved_depth, 10):
        sentences = [f"Measured to {depth}."]
        where = "below that"
    else:
        sentences = [f"Measured from {top} m to {depth}."]
        where = "above and below that"
    assumed = f"The ground {where} is assumed"
    if profile.resolved_depth < CODE_DEPTH:
        return [*sentences, f"{assumed}, so Vs30 is partly an assumption."]
    return [*sentences, f"{assumed}."]


def _along_line(profiles: Sequence[Profile]) -> list[str]:
    averages = [profile.average_vs(CODE_DEPTH) for profile in profiles]
    by_speed = sorted(profiles, key=lambda profile: profile.average_vs(CODE_DEPTH).vs)
    classes = []
    for code in _CODES:
        names = dict.fromkeys(one.name for profile in by_speed for one in profile.site_classes() if one.code == code)
        classes.append(f"{' or '.join(names)} by {code}")
    low = min(average.low for average in averages)
    high = max(average.high for average in averages)
    vs30 = _among([average.vs for average in averages], ".0f", " m/s")
    depths = _among([profile.resolved_depth for profile in profiles], ".3g", " m")
    sentences = [
        f"Along the line, Vs30 is {vs30}, site class {' and '.join(classes)}.",
        f"The 90 % intervals of the {len(profiles)} profiles lie within {low:.0f}–{high:.0f} m/s.",
        f"They are measured down to {depths}, and the ground below that is assumed.",
    ]
    tops = [profile.resolved_top for profile in profiles]
    if any(profile.resolved_top >= 0.1 * min(profile.resolved_depth, 10) for profile in profiles):
        sentences.append(f"Their measured ranges start at {_among(tops, '.3g', ' m')}.")
    if unresolved := sum(profile.resolved.is_empty for profile in profiles):
        sentences.append(f"In {unresolved} of them, nothing is resolved.")
    return sentences


def _doubt(saved: InvertResults | FitResults) -> list[str]:
    if not saved.doubted:
        return []
    if saved.section is None:
        return ["The profile is doubtful."]
    columns = saved.section.doubtful
    return ["Part of the section is doubtful." if columns.any() and not columns.all() else "The section is doubtful."]


def _match_of_picks(profiles: Sequence[Profile]) -> list[str]:
    misfit = _among([profile.misfit for profile in profiles], ".2f")
    sentences = [f"The misfit is {misfit}, where 1 or less is a fit to within the picks' uncertainty."]
    if failed := sum(not profile.converged for profile in profiles):
        where = f" in {failed} of {len(profiles)} profiles" if len(profiles) > 1 else ""
        sentences.append(f"The inversion did not converge{where}.")
    first = profiles[0]
    if first.model.water_depth:
        sentences.append(f"Depths are below the bed, under {first.model.water_depth:g} m of water.")
    if first.resonance:
        sentences.append(
            f"The H/V peak was fitted as the resonance of shear waves. The profile's is at {first.resonance:.3g} Hz."
        )
    if isinstance(match := first.diagnostics.match, PickMatch) and match.ellipticity:
        low, high = match.ellipticity.frequency[[0, -1]]
        sentences.append(f"The ellipticity from {low:.3g} to {high:.3g} Hz was fitted too.")
    return sentences


def _match_of_records(matches: Sequence[WaveformMatch]) -> list[str]:
    explained = _among([100 * (1 - match.unexplained) for match in matches], ".0f", " %")
    least, most = _USUAL_UNEXPLAINED
    unexplained = median(match.unexplained for match in matches)
    if unexplained > most:
        remark = ", which is less than is typical of a good field record"
    else:
        remark = ", which is typical of a good field record" if unexplained >= least else ""
    reference = f"The velocities are those at {matches[0].reference_frequency:g} Hz."
    return [f"The model explains {explained} of the signal{remark}.", reference]


def of_profiles(saved: InvertResults | FitResults) -> list[str]:
    profiles = [entry.profile for entry in saved.profiles]
    found = _along_line(profiles) if saved.section else [*_vs30(profiles[0]), *_reach(profiles[0])]
    matches = [match for profile in profiles if isinstance(match := profile.diagnostics.match, WaveformMatch)]
    found += [*_doubt(saved), *(_match_of_records(matches) if matches else _match_of_picks(profiles))]
    if profiles[0].members and saved.section is None:
        found.append(f"{len(profiles[0].members)} profiles that fit the data are in ensemble.csv.")
    return found


def picks_accounted(profiles: Sequence[Profile]) -> list[str]:
    """What became of every pick that was read. Results of an earlier release do not say."""
    matches = [match for profile in profiles if isinstance(match := profile.diagnostics.match, PickMatch)]
    counts = [match.picks for match in matches if match.picks is not None]
    if not counts:
        return []
    picks = np.concatenate(counts)
    numbered = np.concatenate([match.matched_mode for match in matches]) != NO_MODE
    fitted = np.isfinite(np.concatenate([match.predicted for match in matches]))
    fates = [f"{picks[fitted].sum()} were fitted"]
    if left_out := picks[~numbered].sum():
        fates.append(f"{left_out} were left out because they fit no mode")
    if absent := picks[numbered & ~fitted].sum():
        fates.append(f"{absent} lie where the profile does not have their mode")
    text = f"All {picks.sum()} picks were fitted."
    if len(fates) > 1:
        text = f"Of the {picks.sum()} picks, {', '.join(fates[:-1])}, and {fates[-1]}."
    if picks.size < picks.sum():
        text += f" Close neighbours were averaged first, so the figures show {picks.size} points."
    return [text]
