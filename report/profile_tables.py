"""Profiles as rows of text."""

from collections.abc import Sequence

import numpy as np

from ..inversion.diagnostics import WaveformMatch
from ..inversion.profile import Average, Profile
from ..inversion.resolution import is_too_shallow
from ..inversion.site_class import UNDECIDED, SiteClass
from ..results import FitResults
from .profile_headlines import depth_text
from .tables import Table

Rows = list[list[str]]


def _of_each(table: Table, names: Sequence[str], rows: Sequence[Rows]) -> Table:
    """The table with each profile's rows. If there are several profiles, a first column names them."""
    if len(rows) == 1:
        return table._replace(rows=rows[0])
    named = [[name, *row] for name, own in zip(names, rows, strict=True) for row in own]
    return table._replace(header=["Profile", *table.header], rows=named, text_columns=table.text_columns + 1)


def _support(profile: Profile, average: Average) -> str:
    if average.resolved:
        return "measured"
    if profile.resolved.is_empty:
        return "assumed: nothing is resolved"
    if is_too_shallow(average.depth, profile.resolved_top):
        return f"not measured: the waves are too long above {depth_text(profile.resolved_top)} m"
    return f"partly assumed: measured to {depth_text(profile.resolved_depth)} m"


def _average_rows(profile: Profile) -> Rows:
    return [
        [f"Vs{one.depth:g}", _support(profile, one), f"{one.vs:.0f}", f"{one.low:.0f} to {one.high:.0f}"]
        for one in profile.averages
    ]


def average_table(names: Sequence[str], profiles: Sequence[Profile]) -> Table:
    header = ["Average", "Basis", "Vs (m/s)", "90 % interval"]
    table = Table("Time-averaged Vs", header, [], f"The intervals are {profiles[0].intervals}.", text_columns=2)
    return _of_each(table, names, [_average_rows(profile) for profile in profiles])


def _class_row(site_class: SiteClass) -> list[str]:
    likely = sorted(site_class.probabilities.items(), key=lambda item: -item[1])
    chances = [f"{name} {'over 99' if p > 0.99 else round(100 * p)} %" for name, p in likely if p >= 0.01]
    return [site_class.code, site_class.name, ", ".join(chances)]


def class_table(names: Sequence[str], classes: Sequence[Sequence[SiteClass]]) -> Table:
    """`classes` are by profile, and then by building code."""
    table = Table("Site class", ["Code", "Class", "Probabilities"], [], UNDECIDED, text_columns=3)
    return _of_each(table, names, [list(map(_class_row, own)) for own in classes])


def _sampling_rows(profile: Profile) -> Rows:
    if (mixing := profile.mixing) is None:
        return []
    chains, steps, r_hat, effective_draws, layers = mixing
    return [[str(chains), str(steps), f"{r_hat:.2f}", f"{effective_draws:.0f}", f"{layers:.0f}"]]


def sampling_table(names: Sequence[str], profiles: Sequence[Profile]) -> Table:
    header = ["Chains", "Steps each", "R-hat", "Effective draws", "Layers"]
    table = Table("Sampler", header, [], "R-hat is 1 when the chains agree.", text_columns=0)
    return _of_each(table, names, [_sampling_rows(profile) for profile in profiles])


def layer_table(profile: Profile) -> Table:
    model = profile.model
    columns = (model.top, model.vs, profile.low, profile.high, model.vp, model.density)
    is_whole = np.append(model.top[1:], np.inf) <= profile.resolved_depth
    measured = np.where(profile.resolved_layers(), np.where(is_whole, "yes", "partly"), "no").tolist()
    rows = [
        [f"{top:.2f}", word, *(f"{value:.0f}" for value in values)]
        for word, top, *values in zip(measured, *columns, strict=True)
    ]
    header = ["Top (m)", "Measured", "Vs (m/s)", "5 %", "95 %", "Vp (m/s)", "Density (kg/m³)"]
    if isinstance(profile.diagnostics.match, WaveformMatch):
        rows = [[*row, f"{100 * damping:.1f}"] for row, damping in zip(rows, model.damping, strict=True)]
        header.append("Damping (%)")
    return Table("", header, rows, text_columns=0)


def fit_table(saved: FitResults) -> Table:
    rows = [
        [
            shot.observed.name,
            "{:.3g} to {:.3g}".format(*fit.band),
            f"{100 * shot.unexplained:.1f}",
            f"{100 * fit.lateral:.1f}",
            f"{shot.source_shift:+.1f}",
        ]
        for fit in saved.fits
        for shot in fit.shots
    ]
    header = ["Record", "Band (Hz)", "Unexplained (%)", "Change along the line (%)", "Source moved (m)"]
    if not any(shot.source_shift for fit in saved.fits for shot in fit.shots):
        header = header[:-1]
        rows = [row[:-1] for row in rows]
    return Table(
        "Fit",
        header,
        rows,
        "The change along the line says how uneven the ground is: it is the standard deviation of the phase velocity.",
    )
