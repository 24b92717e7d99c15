"""Which components a wave is measured on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import InputError
from ..core.findings import doubt, note, noticing
from ..records import Gather
from ..records.gather import COMPONENTS

UPRIGHT = ("z", "")  # a record that does not say is vertical


def wave_of(gathers: Sequence[Gather], asked: str | None) -> str:
    """Unless one is asked for, it is Rayleigh for all but cross-line records."""
    return asked or ("love" if gathers and all(gather.component == "y" for gather in gathers) else "rayleigh")


def bearing_on(gathers: Sequence[Gather], wave: str) -> list[Gather]:
    """The vertical records for Rayleigh waves and the horizontal ones for Love waves; or else all of them."""
    if wave == "love":
        return [gather for gather in gathers if gather.component not in UPRIGHT] or list(gathers)
    return [g for g in gathers if g.component in UPRIGHT] or [g for g in gathers if g.component != "y"] or list(gathers)


def used_for(gathers: Sequence[Gather], wave: str) -> list[Gather]:
    """Likewise, with a word on each record that is left out."""
    used = bearing_on(gathers, wave)
    for gather in gathers:
        if not any(gather is one for one in used):
            what = COMPONENTS.get(gather.component, "unmarked")
            note(
                "component-unused",
                f"{gather.name or 'A record'}: its {what} motion was not used for {wave.title()} waves.",
            )
    return used


def recorded_together(gathers: Sequence[Gather]) -> list[list[Gather]]:
    """The components of each record: those that share stations, source and sampling, one of each in turn."""
    seen, sets = Counter[object](), dict[object, list[Gather]]()
    for gather in gathers:
        places = np.sort((gather.x + 1j * (0 if gather.y is None else gather.y)).round(3))
        key = (places.tobytes(), *sorted(gather.stations.values()), gather.source_x, gather.dt, gather.data.shape)
        turn = seen[key, gather.component] // (2 if gather.component == "horizontal" else 1)
        seen[key, gather.component] += 1
        sets.setdefault((key, turn), []).append(gather)
    return [[_in_order_of(gather, found[0]) for gather in found] for found in sets.values()]


def _in_order_of(gather: Gather, first: Gather) -> Gather:
    """With its stations as `first` has them, and so numbered."""

    def order(one: Gather) -> np.ndarray:
        names = [one.stations.get(n, "") for n in one.channel.tolist()]
        return np.lexsort((one.x, one.x if one.y is None else one.y, np.array(names)))

    rows = order(gather)[np.argsort(order(first))]
    moved = gather if np.array_equal(rows, np.arange(rows.size)) else gather.select(rows)
    return replace(moved, channel=first.channel, stations=first.stations)


def along_axes(components: Sequence[Gather]) -> tuple[Gather, Gather] | None:
    """The motion along x and along y, which are east and north, if one record has both."""
    by_name = {gather.component: gather for gather in components}
    pairs = [(by_name[a], by_name[b]) for a, b in (("east", "north"), ("x", "y")) if a in by_name and b in by_name]
    return pairs[0] if pairs else None


def _turned_across(east: Gather, north: Gather) -> Gather:
    if east.y is None:
        note(
            "direction-assumed",
            f"{east.name or 'The record'}: its line lies along x, which is east, so north was taken as across it. If "
            "it ran another way, give --coordinates.",
        )
    places = east.x + 1j * (0 if east.y is None else east.y)
    along = np.exp(0.5j * np.angle(np.sum((places - places.mean()) ** 2)))
    return replace(north, data=along.real * north.data - along.imag * east.data)


def _across(components: Sequence[Gather]) -> Gather:
    marks, name = [gather.component for gather in components], components[0].name or "The record"
    if "y" in marks:
        return components[marks.index("y")]
    if pair := along_axes(components):
        return _turned_across(*pair)
    if len(components) > 1:
        raise InputError(
            f"{name}: nothing says which of its horizontals is across the line. Say so with --set components=, such "
            "as zxy."
        )
    if marks[0] in ("z", "x"):
        doubt("wrong-component", f"{name}: calling its waves Love waves", f"It is marked {COMPONENTS[marks[0]]}.")
    return components[0]


def transverse(gathers: Sequence[Gather]) -> list[Gather]:
    """Each record's motion across its line. One with a single component is taken to be that."""
    return [replace(_across(components), component="y") for components in recorded_together(gathers)]


def on_a_line(gathers: Sequence[Gather], asked: str | None) -> list[Gather]:
    """The records that a line's method is to see, each with what was found about their components."""
    wave = wave_of(gathers, asked)
    with noticing() as found:
        used = used_for(gathers, wave)
        name = used[0].name or "The record"
        if wave == "love":
            if not asked:
                note(
                    "taken-as-love",
                    f"{name}: its traces are marked cross-line, so it is taken as Love waves. "
                    "--wave says which is meant.",
                )
            used = transverse(used)
        elif unsure := sorted({COMPONENTS[g.component] for g in used if g.component not in (*UPRIGHT, "x")}):
            doubt(
                "wrong-component",
                f"{name}: calling its waves Rayleigh waves",
                f"It is marked {' and '.join(unsure)}. If it is motion across the line, give --wave love.",
            )
    return [gather.with_findings(found) for gather in used]
