"""Whether a ridge is the image's own.

The picker tests an image's peaks against the record. Among enough peaks it would find the waves in any image, even one
of random numbers, and the picks would then be the picker's work and not the method's.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.errors import warn
from ..spread import Spread
from .ridges import Ridge
from .waves import Wave


def outranked(waves: Sequence[Wave], peaks: Floats, values: Complexes, spread: Spread) -> set[tuple[float, float]]:
    """The frequency and wavenumber of each wave over which the image puts a false peak. `peaks` go from the highest.

    A peak is false if it is no wave, and matches the record less than the wave does. The side lobe of a stronger wave
    matches it more, so a weak mode may lie under side lobes.
    """
    peaks = peaks[peaks < spread.aliased + spread.beam / 2]
    match = np.abs(np.exp(1j * peaks[:, None] * spread.offset) @ values)
    is_wave = np.isin(peaks, [wave.k for wave in waves])
    return {
        (waves[0].frequency, float(peaks[rank]))
        for rank in np.flatnonzero(is_wave)
        if (~is_wave[:rank] & (match[:rank] < match[rank])).any()
    }


def own_ridges(ridges: Sequence[Ridge], beaten: set[tuple[float, float]], beam: float) -> list[Ridge]:
    """Without those that the image outranks at most of their frequencies."""
    own = [r for r in ridges if sum(point in beaten for point in zip(r.frequency, r.k, strict=True)) <= len(r) / 2]
    if ridges and max(ridges, key=lambda ridge: ridge.weight(beam)) not in own:
        warn("The image's highest peaks are not the record's main wave, so that wave was not picked from lesser ones.")
    return own
