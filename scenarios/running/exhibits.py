"""The truth, as the figures of a drawn case show it."""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ...methods import Measurement
from ...modeling import Ground, LayeredModel, eigenfunction
from ...records import Gather
from ...results.cases import CaseDetail, Interfaces, ModeShapes, Snapshots, Strikes, Survey, Theory, TrueModes
from ...results.thinning import thinned
from ...results.workings import Workings
from ..schema.scenario import Scenario
from ..scoring.curves import Band
from ..scoring.truth import Truth
from ..synthesis import Synthetic, snapshots


def theory_of(
    truth: Truth,
    sides: Sequence[Truth],
    measurement: Measurement,
    band: Band,
    kind: str,
    own: Callable[[Floats], Floats] | None,
) -> Theory:
    """The modes over all that was imaged or picked; over uneven ground, those of its two extreme columns."""
    axes = [panel.image.frequency for panel in measurement.panels if panel.image]
    found = [Workings.of(panel) for panel in measurement.panels]
    axes += [one.frequency for each in found for one in (each.lag, each.spac) if one]
    reach = np.concatenate([band, measurement.curve.frequency, *axes])
    frequency = np.linspace(reach.min(), reach.max(), 150)
    names = ["Slowest column", "Fastest column"] if sides else ["Theory"]
    count = 2 if sides or kind == "group" else 4
    curves = [
        TrueModes(name=name, velocity=one.velocity(frequency, kind, count))
        for name, one in zip(names, sides or [truth], strict=True)
    ]
    pair, lag = None if own is None else own(frequency)[0], None
    if pair is not None and measurement.panels:
        lag = 2 * np.pi * frequency * np.ptp(measurement.panels[0].gather.offset) / pair
    return Theory(frequency=frequency, kind=kind, curves=curves, pair=pair, lag=lag)


def _survey(gathers: Sequence[Gather]) -> Survey:
    receivers = np.unique(np.concatenate([g.x + 1j * (0 if g.y is None else g.y) for g in gathers]))
    sources = np.unique([g.source_x for g in gathers if g.source_x is not None])
    return Survey(x=receivers.real, y=receivers.imag, sources=sources)


def _interfaces(ground: Ground, reach: Floats) -> Interfaces:
    x = np.linspace(reach.min() - 0.05 * np.ptp(reach) - 1, reach.max() + 0.05 * np.ptp(reach) + 1, 400)
    layers = Interfaces(x=x, depths=ground.depths(x), vs=ground.materials.vs)
    if not ground.is_level:
        layers = layers.model_copy(update={"elevation": ground.elevation(x)})
    if not ground.heterogeneous_depth and not ground.grid:
        return layers
    z = np.linspace(0, 1.02 * ground.heterogeneous_depth or 1.0, 150)
    plain = Ground(ground.model, ground.bottoms)
    return layers.model_copy(update={"z": z, "factor": ground.vs_at(x, z) / plain.vs_at(x, z)})


def _mode_shapes(model: LayeredModel, frequencies: Sequence[float]) -> ModeShapes:
    depth = np.linspace(0, 1.2 * model.vs[-1] / min(frequencies), 150)
    shapes = [[eigenfunction(model, f, depth, mode).vertical for mode in (0, 1, 2)] for f in frequencies]
    return ModeShapes(frequency=list(frequencies), depth=depth, vertical=np.array(shapes))


def ground_exhibits(
    scenario: Scenario, synthetic: Synthetic, records: Sequence[Gather], truth: Truth, progress: Progress
) -> CaseDetail:
    asked, impacts, survey, ground = scenario.report, synthetic.impacts, None, None
    if synthetic.gathers:
        survey = _survey(synthetic.gathers)
        reach = np.concatenate([survey.x, survey.sources, [] if impacts is None else impacts.x])
        ground = _interfaces(synthetic.ground, reach)
    return CaseDetail(
        model=truth.model,
        record=thinned(records[0]) if records else None,
        survey=survey,
        ground=ground,
        impacts=None if impacts is None else Strikes(x=impacts.x[:2000], time=impacts.time[:2000]),
        wavefield=Snapshots(**snapshots(scenario, synthetic, progress)) if asked.animation else None,
        eigenfunctions=_mode_shapes(truth.model, asked.eigenfunctions) if asked.eigenfunctions else None,
    )
