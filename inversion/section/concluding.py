"""From what the search found in one window of a line to its section, its predicted shots and its findings."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.findings import doubt, note
from ..wavefield.comparing import in_time, taper_of
from ..wavefield.comparison import Comparison
from .appraisal import Appraisal, appraise, interval
from .joined import Section
from .misfit import Nuisances
from .result import AverageVs, SectionFit
from .search import Found, is_stray

AVERAGE_DEPTHS = (10.0, 30.0)
_REPEAT = 2.0  # times the main waves' passage: the period of the predicted traces
_MOST_FREQUENCIES = 96
_WORTH_SAYING = 0.5  # m, of a shift
_POOR = 0.4  # of the unseen shots' energy


def _comparisons(found: Found) -> list[Comparison]:
    inversion = found.inversion
    line = inversion.line
    model = found.rivals[0].model
    low, high = inversion.reach.band
    lasting = max(shot.timing.lasting for shot in line.spectra.shots)
    frequency = np.linspace(low, high, int(np.clip((high - low) * _REPEAT * lasting, 16, _MOST_FREQUENCIES)))
    misfit = inversion.misfit(model, frequency, inversion.reach.furthest, np.ones(line.sources.size, dtype=bool))
    prediction = misfit.predict(model.m, derivatives=False)
    predicted = misfit.predicted(prediction, misfit.level)
    left, total = (
        np.sum(np.abs(misfit.level * values) ** 2, axis=2) for values in (misfit.observed - predicted, misfit.observed)
    )
    shifts = Nuisances.of(model.m, line).sources(line) - [gather.source_x for gather in line.gathers]
    taper = taper_of(frequency)[:, None]
    comparisons = []
    for n, (shot, columns) in enumerate(zip(line.spectra.shots, line.columns, strict=True)):
        used = misfit.level[n, columns] > 0
        if used.sum() > 1:
            own = replace(shot, gather=shot.gather.select(used))
            recorded, modelled = [
                in_time(own, taper * values[:, n, columns[used]], line.faded(frequency), high)
                for values in (misfit.observed, predicted)
            ]
            unexplained = float(left[:, n].sum() / total[:, n].sum())
            comparisons.append(
                Comparison(recorded, modelled, frequency, left[:, n] / total[:, n], unexplained, float(shifts[n]))
            )
    return comparisons


def _average(log_vs: Floats, depth: Floats, to: float) -> Floats:
    """ln of the time average, over the second last axis. The last row stands for all that lies below it."""
    edges = np.minimum(np.concatenate([[0.0], (depth[:-1] + depth[1:]) / 2, [np.inf]]), to)
    return np.asarray(-np.log(np.diff(edges) / to @ np.exp(-log_vs)))


def _average_vs(log_vs: Floats, appraisal: Appraisal, depth: Floats, to: float) -> AverageVs:
    estimate = _average(log_vs, depth, to)
    floor = (_average(log_vs + appraisal.floor, depth, to) - _average(log_vs - appraisal.floor, depth, to)) / 2
    low, high = interval(estimate, _average(appraisal.draws, depth, to), floor)
    return AverageVs(to, np.exp(estimate), np.exp(low), np.exp(high))


def _say_corrections(found: Found, shots: list[Comparison]) -> None:
    line = found.inversion.line
    common = float(np.median([shot.source_shift for shot in shots]))
    advice = "Check your field notes."
    if abs(common) > _WORTH_SAYING:
        note(
            "source-shifted",
            f"The sources were found {common:+.1f} m along x from their stated places, and were moved. {advice}",
        )
    for shot in shots:
        if abs(shot.source_shift - common) > 2 * _WORTH_SAYING:
            name = shot.observed.name or f"The shot at {shot.observed.source_x:g} m"
            found_at = f"{shot.source_shift:+.1f} m along x from its stated place"
            note("source-shifted", f"{name}: its source was found {found_at}, and was moved. {advice}")
    for gather in (line.gathers[n] for n in found.inversion.left_out):
        note(
            "shot-left-out",
            f"{gather.name or f'The shot at {gather.source_x:g} m'}: it has little in common with the shots beside "
            "it, and was left out. It may be a misfire, or from another place.",
        )
    if line.whole_to < 0.9 * line.longest_offset:
        note(
            "short-record",
            f"Beyond an offset of {line.whole_to:.3g} m, the records end before the waves have passed, or hold mostly "
            "noise. Those traces were left out.",
        )
    if (turned := found.inversion.signs < 0).any():
        stations = line.stations[turned.any(axis=0)]
        channels = np.unique(line.channels[turned])
        if channels.size < stations.size:
            which = f"of channel {', '.join(map(str, channels))}"
        else:
            which = f"at x = {', '.join(f'{x:g}' for x in stations)} m"
        note("polarity-mended", f"The traces {which} seem to be reversed, and were turned over.")


def _doubtful_columns(found: Found, shots: list[Comparison], x: Floats) -> Bools:
    """It also gives the reasons."""
    unseen = float(np.nanmean(found.tested[found.unseen]))
    if unseen > _POOR:
        doubt(
            "section-unexplained",
            "The section",
            f"It leaves {100 * unseen:.0f} % of the unseen shots unexplained, and over {100 * _POOR:.0f} % may mean a "
            "skipped cycle. Check the positions, and try a lower --fmax or your own --start.",
        )
        return np.ones(x.size, dtype=bool)
    doubtful = np.zeros(x.size, dtype=bool)
    for n in np.flatnonzero(is_stray(np.array([shot.unexplained for shot in shots]))):
        gather = shots[n].observed
        nearest = np.clip(gather.source_x or 0.0, x[0], x[-1])
        doubtful |= np.abs(x - nearest) < found.inversion.reach.furthest / 8
        doubt(
            "part-unexplained",
            f"The section near x = {nearest:g} m",
            f"It leaves {100 * shots[n].unexplained:.0f} % of {gather.name or 'the shot there'} unexplained, and no "
            "other place of the source does much better. Look at that shot, or leave it out.",
        )
    return doubtful


def conclude(found: Found, x: Floats, depth: Floats) -> SectionFit:
    """On a grid with these positions and depths, m."""
    inversion = found.inversion
    line = inversion.line
    layout, m, _, _ = found.rivals[0].model
    grounds = [rival.model.layout.on_grid(rival.model.m, x, depth)[:3] for rival in found.rivals]
    vp, vs, density = np.exp(np.log(grounds).mean(axis=0))  # the data do not choose between these rivals
    appraisal = appraise(found, x, depth)
    low, high = interval(np.log(vs), appraisal.draws, appraisal.floor)
    shots = _comparisons(found)
    _say_corrections(found, shots)
    section = Section(
        x=x,
        z=depth,
        vs=vs,
        resolved_top=np.zeros(x.size),
        resolved_depth=appraisal.resolved_depth,
        doubtful=_doubtful_columns(found, shots, x),
        positions=np.delete(Nuisances.of(m, line).sources(line), list(inversion.left_out)),
        low=np.exp(low),
        high=np.exp(high),
        vp=vp,
        density=density,
        damping=np.tile(layout.damping(m, depth)[0][:, None], x.size),
        elevation=line.elevation(x),
    )
    kept_out = {gather.source_x for gather, unseen in zip(line.gathers, found.unseen, strict=True) if unseen}
    return SectionFit(
        section=section,
        averages=tuple(_average_vs(np.log(vs), appraisal, depth, to) for to in AVERAGE_DEPTHS),
        reference_frequency=inversion.reference,
        band=(float(inversion.reach.band[0]), float(inversion.reach.band[1])),
        shots=tuple(shots),
        unseen=tuple(shot.observed.source_x in kept_out for shot in shots),
        unexplained_unseen=float(np.nanmean((found.tested_flat if found.is_flat else found.tested)[found.unseen])),
        flat_unexplained_unseen=float(np.nanmean(found.tested_flat[found.unseen])),
        is_flat=found.is_flat,
    )
