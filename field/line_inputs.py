"""From records to the shots of one line, as a 2-D inversion needs them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Complexes
from ..core.display import counted
from ..core.errors import InputError
from ..core.findings import note
from ..inversion.section.windows import FEWEST_SHOTS, FEWEST_TRACES
from ..methods.components import UPRIGHT
from ..methods.options import Limits
from ..methods.shots import chosen, stacks_of
from ..records import Gather
from ..records.gather import COMPONENTS
from .fit_inputs import from_each, with_true_amplitudes
from .sections import along_line

_BESIDE = 0.75  # spacings from the line, within which a receiver is on it
_SOURCE_BESIDE = 1.5  # the same for a source, which is often put a little to one side


def _places(gather: Gather) -> Complexes:
    return np.asarray(gather.x + 1j * (0.0 if gather.y is None else gather.y))


def _source(gather: Gather) -> complex:
    return complex(gather.source_x or 0.0, gather.source_y)


def _check_shots(gathers: Sequence[Gather]) -> None:
    if not gathers:
        raise InputError("there is no record to invert.")
    for gather in gathers:
        name = gather.name or "a record"
        if gather.source_x is None or gather.virtual:
            raise InputError(
                f"{name} has no source position. If it is a shot, give its position with --sources. For passive "
                "records, use groundroll measure with --interferometry or an array method."
            )
        if gather.component not in UPRIGHT:
            raise InputError(
                f"{name} is marked {COMPONENTS[gather.component]}, and fwi needs vertical geophones under a vertical "
                "blow. Use groundroll fit."
            )
    _check_enough(gathers)


def _check_enough(gathers: Sequence[Gather]) -> None:
    if (count := len({complex(np.round(_source(gather), 2)) for gather in gathers})) < FEWEST_SHOTS:
        raise InputError(
            f"a 2-D inversion needs shots at {FEWEST_SHOTS} or more places along the line, and these are at {count}. "
            "Use groundroll fit."
        )


def _axis(sources: Complexes, receivers: Complexes, near: float) -> tuple[complex, complex]:
    """A point on the line and its direction: that of the sources, made exact by the receivers that lie along it."""
    places = sources
    for _ in range(2):
        centre = complex(places.mean())
        direction = complex(np.exp(0.5j * np.angle(np.sum((places - centre) ** 2))))
        places = receivers[np.abs(((receivers - centre) / direction).imag) <= near]
        if places.size < FEWEST_TRACES:
            break
    return centre, direction


def _on_one_line(gathers: Sequence[Gather]) -> list[Gather]:
    """With x along the line and no y. Receivers that lie beside it are left out."""
    receivers = np.unique(np.concatenate([_places(gather) for gather in gathers]))
    sources = np.array([_source(gather) for gather in gathers])
    if not np.append(receivers, sources).imag.any():
        return [replace(gather, y=None) for gather in gathers]
    spacing = float(np.median(np.abs(np.diff(_places(gathers[0])))))
    centre, direction = _axis(sources, receivers, _SOURCE_BESIDE * spacing)

    def beside(places: Complexes) -> np.ndarray:
        return np.abs(((places - centre) / direction).imag)

    on_line = [beside(_places(gather)) <= _BESIDE * spacing for gather in gathers]
    if beside(sources).max() > _SOURCE_BESIDE * spacing or min(own.sum() for own in on_line) < FEWEST_TRACES:
        furthest = gathers[int(np.argmax(beside(sources)))].name or "one record"
        raise InputError(
            "the shots and their receivers are not on one straight line, which a section needs. The source of "
            f"{furthest} is the furthest from it, by {beside(sources).max():.1f} m. Give the files of one line at a "
            "time, or use groundroll fit."
        )
    if (off_line := int(np.sum(beside(receivers) > _BESIDE * spacing))) > 0:
        note(
            "channel-off-line", f"{counted(off_line, 'receiver')} lay beside the line of the shots, and were left out."
        )
    ends = _places(gathers[0])[on_line[0]][[0, -1]]
    first, last = along_line(np.column_stack([ends.real, ends.imag]))
    direction *= np.sign(((ends[1] - ends[0]) / direction).real * (last - first))

    def along(places: Complexes) -> np.ndarray:
        return np.asarray(first + ((places - ends[0]) / direction).real).round(3)

    kept = [gather.select(own) for gather, own in zip(gathers, on_line, strict=True)]
    return [
        replace(gather, x=along(_places(gather)), y=None, source_x=float(along(source)), source_y=0.0)
        for gather, source in zip(kept, sources, strict=True)
    ]


def _usable(gather: Gather) -> Gather:
    if gather.x.size < FEWEST_TRACES:
        raise InputError(
            f"it has {gather.x.size} working channels, and {FEWEST_TRACES} are needed. Use groundroll measure."
        )
    return gather


def line_of(gathers: Sequence[Gather], limits: Limits) -> list[Gather]:
    """One stacked gather of working channels for each source position, in order along the line."""
    _check_shots(gathers)
    blows = from_each(_on_one_line([chosen(gather, limits) for gather in gathers]), with_true_amplitudes)
    shots = from_each(stacks_of(blows, Limits()), _usable)
    _check_enough(shots)
    return sorted(shots, key=lambda shot: shot.source_x or 0.0)
