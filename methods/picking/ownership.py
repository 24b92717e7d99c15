"""Whether a ridge is the image's own.

The picker tests an image's peaks against the record. Among enough peaks it would find the waves in any image, even one
of random numbers, and the picks would then be the picker's work and not the method's.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.errors import warn
from ..spread import Spread
from .ridges import Ridge
from .waves import Wave


def outranked(waves: Sequence[Wave], peaks: Floats, spread: Spread) -> set[tuple[float, float]]:
    """The frequency and wavenumber of each wave over which the image puts a false peak. `peaks` go from the highest.

    The strongest wave must top every false peak. A weaker one need top only those within a beam of it, since a true
    image has the strongest one's side lobes and products too.
    """
    peaks = peaks[peaks < spread.aliased + spread.beam / 2]
    false, beaten = ~np.isin(peaks, [wave.k for wave in waves]), set()
    for wave in waves:
        rivals = false & ((np.abs(peaks - wave.k) < spread.beam) | (wave is waves[0]))
        if rivals[: np.argmax(peaks == wave.k)].any():
            beaten.add((wave.frequency, wave.k))
    return beaten


def own_ridges(ridges: Sequence[Ridge], beaten: set[tuple[float, float]], beam: float) -> list[Ridge]:
    """Without those that the image outranks at most of their frequencies."""
    own = [r for r in ridges if sum(point in beaten for point in zip(r.frequency, r.k, strict=True)) <= len(r) / 2]
    if ridges and max(ridges, key=lambda ridge: ridge.weight(beam)) not in own:
        warn("The image's highest peaks are not the record's main wave, so that wave was not picked from lesser ones.")
    return own
