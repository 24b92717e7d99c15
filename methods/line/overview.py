"""A plain image of all that a record could hold, whatever was picked or asked for."""

from collections.abc import Sequence

import numpy as np

from ...records import Curve, DispersionImage
from ..measurement import Panel
from ..picking.picker import MODES_LEFT_OUT
from ..picking.record import Record
from .phase_shift import phase_shift

_ALWAYS = (50.0, 2000.0)  # m/s: from soft clay to weathered rock
_USUAL = (80.0, 1000.0)  # m/s; the band is that in which the spread could measure any of these
_MARGIN = 1.25  # beyond the slowest and the fastest ridge
_SIZE = (320, 360)  # frequencies and velocities; about two pixels each in a report


def overviews(panels: Sequence[Panel]) -> list[DispersionImage]:
    """The phase-shift image of each position, on one pair of logarithmic axes that holds whatever could be a mode."""
    picks, records = Curve.join(panel.curve for panel in panels), [Record.of(panel.gather) for panel in panels]
    ridges = [ridge for panel in panels for ridge in panel.rejected if ridge.reason in MODES_LEFT_OUT]
    seen = np.concatenate([picks.velocity, *(ridge.velocity for ridge in ridges)])
    slowest, fastest = min(_ALWAYS[0], seen.min() / _MARGIN), max(_ALWAYS[1], seen.max() * _MARGIN)
    band = [picks.frequency / _MARGIN, picks.frequency * _MARGIN, *(ridge.frequency for ridge in ridges)]
    for record in records:
        k = 2 * np.pi * record.frequency / np.array(_USUAL)[:, None]
        band.append(record.frequency[(k[0] > record.spread.near_field) & (k[1] < record.spread.aliased)])
    highest = min(np.concatenate(band).max(), *(0.5 / panel.gather.dt for panel in panels))
    frequency = np.geomspace(np.concatenate(band).min(), highest, _SIZE[0])
    return [phase_shift(panel.gather, frequency, np.geomspace(slowest, fastest, _SIZE[1])) for panel in panels]
