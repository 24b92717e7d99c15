"""What a line of receivers can resolve."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..records import Gather
from .spectra import plane_wave_sums

MIN_RECEIVERS = 4


@dataclass(frozen=True)
class Spread:
    """Wavenumbers are in rad/m."""

    offset: Floats
    beam: float  # from the peak of the array response to its first null
    aliased: float  # waves leave the source, so their direction is known, and they alias only at one spacing
    near_field: float  # below this, the wave is longer than the spread or than 0.72 of the distance to its middle

    @staticmethod
    def of(gather: Gather) -> "Spread":
        offset = gather.offset
        distinct = np.unique(offset.round(6))
        if distinct.size < MIN_RECEIVERS:
            raise InputError(
                f"an image needs working receivers at {MIN_RECEIVERS} or more distances, and there are {distinct.size}."
            )
        beam = 2 * np.pi / (np.sqrt(12) * offset.std())
        aliased = 2 * np.pi / np.quantile(np.diff(distinct), 0.25)
        k = np.arange(2 * beam, min(aliased, 4 * offset.size * beam), beam / 8)
        lobes = k[np.abs(plane_wave_sums(np.ones((1, offset.size)), offset, k)[0]) > 0.8 * offset.size]
        if lobes.size and lobes[0] < aliased - beam:  # an uneven line may repeat itself earlier
            aliased = lobes[0]
        aliased = min(aliased, 4 * offset.size * beam)
        return Spread(
            offset, beam, aliased - beam / 2, 2 * np.pi / min(float(np.ptp(offset)), 0.72 * float(offset.mean()))
        )


def middle(gather: Gather) -> float:
    """Where along the line a spread's curve belongs, m."""
    return float(gather.x.min() + gather.x.max()) / 2


def middle_y(gather: Gather) -> float:
    return 0.0 if gather.y is None else float(gather.y.min() + gather.y.max()) / 2


def place_of(gather: Gather, kind: str) -> tuple[float, float]:
    """The x and y to which a curve of this kind belongs, m.

    A group velocity is a travel time from the source, so it belongs halfway along the paths. Longer ones count more.
    """
    if kind != "group" or gather.source_x is None or not gather.offset.any():
        return middle(gather), middle_y(gather)
    y = np.zeros(gather.x.size) if gather.y is None else gather.y
    far_x, far_y = np.average([gather.x, y], weights=gather.offset, axis=1)
    return float(gather.source_x + far_x) / 2, float(gather.source_y + far_y) / 2


def lattice(offset: Floats) -> tuple[float, Ints | None]:
    """The usual spacing; and each receiver's place on an even line of it, or None if they are not on one."""
    steps = np.diff(np.sort(offset))
    if steps.size == 0 or steps.min() <= 0:
        return 0.0, None
    node = np.round((offset - offset.min()) / np.median(steps)).astype(np.int64)
    spacing, start = np.polyfit(node, offset, 1)
    even = np.abs(start + spacing * node - offset).max() <= 0.03 * spacing and np.unique(node).size == node.size
    return float(spacing), node if even else None
