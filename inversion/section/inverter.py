"""From a line of clean shot gathers to a section."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Floats
from ...core.findings import note
from ...core.limits import check_memory
from ...core.progress import Progress
from ...records import Gather
from .concluding import conclude
from .line import Line, surface_of
from .options import SectionOptions
from .result import SectionFit
from .search import search
from .stages import Inversion, Keeper
from .starting import Reach, Start
from .windows import blended, windows_of

_ROWS_TO_A_WAVE = 20  # of the section that is written, to the shortest wavelength
_BELOW = 1.25  # times the depth of the unknowns, to which it is written
_RIVALS_AT_ONCE = 2


class Workers(NamedTuple):
    """Where the work is done."""

    pool: Executor  # for the frequencies
    threads: int
    keep: Keeper


def _round_step(most: float) -> float:
    """The greatest of 1, 1.25, 2, 2.5 or 5 times a power of ten that is no more than this."""
    power = 10 ** np.floor(np.log10(most))
    return float(power * max(step for step in (1, 1.25, 2, 2.5, 5) if step * power <= most * (1 + 1e-9)))


def _columns(gathers: Sequence[Gather], step: float) -> Floats:
    """Whole steps, from the first station to the last."""
    stations = np.concatenate([gather.x for gather in gathers])
    return step * np.arange(np.floor(stations.min() / step + 1e-6), np.ceil(stations.max() / step - 1e-6) + 1)


def invert_line(
    gathers: Sequence[Gather],
    start_of: Callable[[Sequence[Gather]], Start],
    options: SectionOptions,
    workers: Workers,
    progress: Progress,
) -> SectionFit:
    """Each gather is one source position, with x along the line. `start_of` fits flat layers to some of them."""
    surface = surface_of(gathers)
    windows = windows_of(gathers)
    lines = [Line.of(window, surface, options.fmin, options.fmax) for window in windows]
    for line in lines:
        size = line.stations.size
        check_memory(
            4e4 * workers.threads * size * (size + line.sources.size),
            f"A window of {size} stations",
            "Use fewer channels.",
        )
    starts = []
    for window in windows:
        starts.append(start_of(window))
        progress("Starting profiles", len(starts) / len(windows))
    reference = options.reference_frequency or starts[0].reference
    reaches = [Reach.of(line, start, options.fmax) for line, start in zip(lines, starts, strict=True)]
    x_step = _round_step(lines[0].spacing / 1.99)
    z_step = _round_step(min(reach.shortest for reach in reaches) / _ROWS_TO_A_WAVE)
    depth = z_step * np.arange(_BELOW * max(reach.depth for reach in reaches) / z_step)

    fits = []
    with threadpool_limits(1), ThreadPoolExecutor(min(workers.threads, _RIVALS_AT_ONCE)) as rivals:
        for n, (line, start, reach) in enumerate(zip(lines, starts, reaches, strict=True)):

            def keep(name: str, step: Callable[[], Floats], window: int = n) -> Floats:
                return workers.keep(f"window {window}, {name}", step)

            def report(share: float, window: int = n) -> None:
                progress("Section", (window + share) / len(windows))

            signs = np.ones(line.channels.shape)
            inversion = Inversion(line, reach, reference, options.load == "point", signs, workers.pool, keep)
            found = search(inversion, start._replace(model=start.model.at(reference)), rivals.map, report)
            fits.append(conclude(found, _columns(line.gathers, x_step), depth))
            report(1.0)
    fit = blended(fits, _columns([gather for window in windows for gather in window], x_step))
    if fit.is_flat:
        note(
            "ground-flat",
            "The ground is flat as far as the data show: two dimensions explain the unseen shots no better than flat "
            "layers do. The section is of flat layers, which follow the surface.",
        )
    return fit
