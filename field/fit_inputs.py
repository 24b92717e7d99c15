"""From records to the shots that a fit can use. One bad record or side is left out, and does not lose the rest."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..core.errors import InputError, MeasurementError, concerning
from ..core.findings import note, noticing
from ..methods.channels import has_agc, listed, without_cut_off
from ..methods.components import UPRIGHT, on_a_line
from ..methods.options import Limits
from ..methods.shots import positions
from ..records import Gather
from ..records.gather import COMPONENTS
from .naming import title_of

Made = TypeVar("Made")

_LEAST_CHANNELS = 6
_AT_SOURCE = 0.15  # m: under the plate, or touching it
_FASTEST = 4000.0  # m/s


def from_each(gathers: Sequence[Gather], step: Callable[[Gather], Made]) -> list[Made]:
    """What `step` makes of each gather that it accepts. A refusal is an error only if it accepts none."""
    made = []
    refusals = []
    for gather in gathers:
        try:
            with concerning(gather.name):
                made.append(step(gather))
        except (InputError, MeasurementError) as refusal:
            refusals.append(refusal)
    if not made:
        raise refusals[0]
    for left_out in refusals:
        note("position-left-out", f"{left_out} It was left out of the fit.")
    return made


def with_true_amplitudes(gather: Gather) -> Gather:
    if gather.virtual:
        raise InputError("a virtual gather's amplitudes are not a blow's, so it cannot be fitted. Measure it.")
    if any(finding.code == "gain-applied" for finding in gather.findings):
        raise InputError(
            "its header says that a gain such as AGC was applied, and a fit needs the true amplitudes. Give the raw "
            "record, or use groundroll measure."
        )
    if gather.is_fibre and not gather.gauge_length:
        raise InputError("a fit of a fibre's strain needs its gauge length. Give it in m with --set gauge_length=.")
    if has_agc(gather):
        raise InputError(
            "its traces are as loud at their end as in their waves, so it has had automatic gain control (AGC), or "
            "holds no shot. A fit needs the true amplitudes. Give the raw record, or use groundroll measure."
        )
    return gather


def _usable(gather: Gather) -> Gather:
    from ..inversion.wavefield.onset import without_late_start  # slow to import, and every command loads the registry

    near = gather.offset < _AT_SOURCE
    if near.any() and not near.all():
        name = gather.name or "The record"
        note("channel-at-source", f"{name}: {listed(gather, near)} left out, lying at the source.")
        gather = gather.select(~near)
    distances = np.unique(gather.offset.round(2)).size
    furthest = gather.offset.max()
    if distances < _LEAST_CHANNELS or furthest < _AT_SOURCE:
        raise MeasurementError(
            f"a fit needs working channels at {_LEAST_CHANNELS} or more distances from the source, "
            f"and there are {distances}, out to {furthest:g} m."
        )
    duration = gather.data.shape[1] * gather.dt
    if furthest > _FASTEST * duration:
        raise InputError(
            f"no surface wave covers {furthest:g} m in its {duration:g} s. Check that positions are in m and the "
            "sample interval in s, and check any --tmin and --tmax."
        )
    return without_late_start(without_cut_off(gather))


def _of_wave(gathers: Sequence[Gather], wave: str | None) -> list[Gather]:
    """Vertical and in-line records of a vertical blow, and those that were struck and recorded across the line."""
    if wave == "love":
        return on_a_line(gathers, wave)
    has_in_line = any(gather.component == "x" for gather in gathers)
    allowed = (*UPRIGHT, "x") if wave or has_in_line else (*UPRIGHT, "y")
    for gather in gathers:
        if gather.component not in allowed:
            raise InputError(
                f"{gather.name or 'the record'}: it is marked {COMPONENTS[gather.component]}, and a fit needs vertical "
                "or in-line geophones under a vertical blow. If the blow and the geophones were across the line, give "
                "--wave love."
            )
    if across := [gather.name or "A record" for gather in gathers if gather.component == "y"]:
        note("taken-as-love", f"{title_of(across)}: fitted as SH waves, struck and recorded across the line.")
    return list(gathers)


def shots_of(gathers: Sequence[Gather], wave: str | None, limits: Limits) -> list[Gather]:
    """One clean gather for each source position, side and motion."""
    if not gathers:
        raise InputError("there is no record to fit.")
    if len({gather.gauge_length for gather in gathers if gather.component == "x"}) > 1:
        raise InputError("the in-line records are of different sensors or gauge lengths. Fit each kind on its own.")
    with noticing() as found:
        blows = from_each(_of_wave([gather.levelled() for gather in gathers], wave), with_true_amplitudes)
        shots = from_each(positions(blows, limits, _LEAST_CHANNELS), _usable)
    return [shot.with_findings(found) for shot in shots]
