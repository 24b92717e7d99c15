"""An array's two horizontal components, with any sensor that does not point north turned back.

Long waves move neighbouring stations alike. So the angle between two sensors shows in how each one's components
correlate with the other's.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import note
from ...records import Gather
from ...records.gather import COMPONENTS
from ..channels import listed
from ..components import along_axes, recorded_together
from .stations import ENOUGH, cross_spectra_of

_ALIKE = 0.7  # the coherency of the two components together, above which two stations share their waves
_LEAST_BANDS = 4
_ASKEW = np.radians(20)  # one-sided noise can feign less, and less mixes only a tenth of the wrong power in
_LEAST_SAMPLES = 256


def horizontal_pairs(gathers: Sequence[Gather]) -> list[Gather]:
    """Of each record in turn, the motion along x and then along y."""
    found: list[Gather] = []
    for components in recorded_together(gathers):
        if (pair := along_axes(components)) is None:
            has = " and ".join(COMPONENTS.get(gather.component, "unmarked") for gather in components)
            raise InputError(
                f"{components[0].name or 'the record'}: Love waves on an array need east and north motion, and it has "
                f"{has}. If the file does not say which trace is which, give --set components=, such as zne."
            )
        found += pair
    return found


def _angles(x: Gather, y: Gather) -> Floats:
    """By which each station's motion is turned anticlockwise from most others', rad; 0 where that does not show."""
    count, places = x.x.size, x.x + 1j * (0 if x.y is None else x.y)
    both = Gather(np.vstack([x.data, y.data]), x.dt, x.t0, np.tile(x.x, 2))
    middle, distance = x.t0 + x.data.shape[1] * x.dt / 2, np.abs(places[:, None] - places)
    _, coherency, _ = cross_spectra_of(
        both.window(middle - ENOUGH / 2, middle + ENOUGH / 2), distance[distance > 0].min()
    )
    (xx, xy), (yx, yy) = coherency.real.reshape(-1, 2, count, 2, count).transpose(1, 3, 0, 2, 4)
    turns = (xx + yy + 1j * (yx - xy)) / 2
    shared = (np.abs(turns) > _ALIKE) & (distance > 0)
    between = np.sum(turns * shared, axis=0) * (shared.sum(axis=0) >= _LEAST_BANDS)
    seen = (between != 0).sum(axis=1) >= 2
    if not seen.any():
        return np.zeros(count)
    headings = np.linalg.eigh(between)[1][:, -1]
    apart = np.angle(headings[:, None] * headings[seen].conj())
    usual = apart[:, np.argmin(np.abs(apart[seen]).sum(axis=0))]
    return np.where(seen, usual - np.median(usual[seen]), 0.0)


def aligned(x: Gather, y: Gather) -> tuple[Gather, Gather]:
    if x.x.size < 3 or x.data.shape[1] < _LEAST_SAMPLES:
        return x, y
    angles = _angles(x, y)
    askew = np.abs(angles) > _ASKEW
    for n in np.flatnonzero(askew).tolist():
        note(
            "station-turned",
            f"{x.name or 'The record'}: {listed(x, np.arange(askew.size) == n)} points about "
            f"{np.degrees(angles[n]):+.0f}° clockwise of the others, and was turned back.",
        )
    if not askew.any():
        return x, y
    motion = (x.data + 1j * y.data) * np.exp(-1j * angles * askew)[:, None]
    return replace(x, data=motion.real), replace(y, data=motion.imag)
