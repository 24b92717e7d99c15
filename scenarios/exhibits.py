"""The truth, as the figures of a drawn case show it."""

from collections.abc import Callable, Sequence

import numpy as np

from ..methods import Measurement
from ..modeling import eigenfunction
from ..records import Gather
from ..records.arrays import Floats
from ..records.progress import Progress
from .results import Tree, gather_tree, model_tree
from .schema import Scenario
from .scoring import Band
from .synthesis import Synthetic, snapshots
from .truth import Truth


def theory_tree(
    truth: Truth,
    sides: Sequence[Truth],
    measurement: Measurement,
    band: Band,
    kind: str,
    own: Callable[[Floats], Floats] | None,
) -> Tree:
    """The modes over all that was imaged or picked; over uneven ground, those of its two extreme columns."""
    axes = [panel.image.frequency for panel in measurement.panels if panel.image]
    reach = np.concatenate([band, measurement.curve.frequency, *axes])
    frequency = np.linspace(reach.min(), reach.max(), 150)
    names = ["Slowest column", "Fastest column"] if sides else ["Theory"]
    count = 2 if sides or kind == "group" else 4
    curves = [
        {"name": name, "velocity": one.velocity(frequency, kind, count)}
        for name, one in zip(names, sides or [truth], strict=True)
    ]
    return {"frequency": frequency, "kind": kind, "curves": curves, "pair": None if own is None else own(frequency)[0]}


def ground_exhibits(
    scenario: Scenario, synthetic: Synthetic, records: Sequence[Gather], truth: Truth, progress: Progress
) -> Tree:
    tree: Tree = {"model": model_tree(truth.model)}
    if records:
        impacts, clean = synthetic.impacts, synthetic.gathers
        receivers = np.unique(np.concatenate([g.x + 1j * (0 if g.y is None else g.y) for g in clean]))
        sources = np.unique([g.source_x for g in clean if g.source_x is not None])
        reach = np.concatenate([receivers.real, sources, [] if impacts is None else impacts.x])
        x = np.linspace(reach.min() - 0.05 * np.ptp(reach) - 1, reach.max() + 0.05 * np.ptp(reach) + 1, 400)
        tree["record"] = gather_tree(records[0])
        tree["survey"] = {"x": receivers.real, "y": receivers.imag, "sources": sources}
        tree["ground"] = {"x": x, "depths": synthetic.ground.depths(x), "vs": synthetic.ground.model.vs}
        if impacts is not None:
            tree["impacts"] = {"x": impacts.x[:2000], "time": impacts.time[:2000]}
    if scenario.report.animation:
        tree["wavefield"] = snapshots(scenario, synthetic, progress)
    if frequencies := scenario.report.eigenfunctions:
        depth = np.linspace(0, 1.2 * truth.model.vs[-1] / min(frequencies), 150)
        shapes = [[eigenfunction(truth.model, f, depth, mode).vertical for mode in (0, 1)] for f in frequencies]
        tree["eigenfunctions"] = {"frequency": frequencies, "depth": depth, "vertical": np.array(shapes)}
    return tree
