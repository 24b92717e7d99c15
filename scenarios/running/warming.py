"""Compiling on a second core what a first run needs later, while the run itself compiles the modal theory."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ...core.errors import GroundrollError
from ...core.kernel_cache import awaits_compiling
from ...fdsim.grid import Grid
from ...fdsim.kernels.stepping import advance
from ...fdsim.medium import build_medium
from ...fdsim.plan import Plan
from ...fdsim.run import Run
from ...methods import measure
from ...modeling import Ground, Impacts, LayeredModel, Receivers, ricker
from ..schema.acquisition import Hammer
from ..schema.scenario import Scenario


@contextmanager
def compiling_ahead(scenario: Scenario, cores: int) -> Iterator[None]:
    """The helper only fills the kernels' cache, so the run loses nothing if it fails."""
    source = scenario.source
    if cores < 2 or scenario.solver.kind != "fd" or not isinstance(source, Hammer) or not awaits_compiling(advance):
        yield
        return
    command = [sys.executable, "-m", __name__, source.direction]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as helper:
        try:
            yield
        finally:
            helper.kill()


def _compile(direction: str) -> None:
    """By a few steps on a small grid, and a measurement of one plane wave."""
    blow = Impacts(0, 20, direction=direction)
    line = Receivers(10 + np.arange(24), 0.002, 0.5, component=direction)
    grid, ground = Grid.covering(0, 40, 1.0, np.arange(13.0), 10.0), Ground(LayeredModel([], [400], [200], 1800))
    Run(Plan(grid, build_medium(ground, grid, direction == "y"), 1e-4, 0.0), blow, line, direction).advance(1)
    with suppress(GroundrollError):
        measure(line.gather(ricker(line.dt * np.arange(line.samples) - line.x[:, None] / 150, 20), blow))


if __name__ == "__main__":
    _compile(sys.argv[1])
