"""Compiling on a second core what a first run needs later, while the run itself compiles the modal theory."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ...core.errors import GroundrollError
from ...methods import measure
from ...modeling import Impacts, Receivers
from ..schema.scenario import Scenario
from ..schema.sources import Shot
from ..solvers import SOLVERS


@contextmanager
def compiling_ahead(scenario: Scenario, cores: int) -> Iterator[None]:
    """The helper only fills the kernels' cache, so the run loses nothing if it fails."""
    source = scenario.source
    solver = scenario.solver.candidates()[0]
    if cores < 2 or not isinstance(source, Shot) or not solver.awaits_compiling():
        yield
        return
    command = [sys.executable, "-m", __name__, solver.name, source.direction]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as helper:
        try:
            yield
        finally:
            helper.kill()


def _compile(kind: str, direction: str) -> None:
    """The solver's kernels, and then the methods', by a measurement of one plane wave."""
    SOLVERS[kind]().warm_up(direction)
    shot = Impacts(0, 20, direction=direction)
    line = Receivers(10 + np.arange(24), 0.002, 0.5, component=direction)
    plane_wave = shot.wavelet.samples(line.dt * np.arange(line.samples) - line.x[:, None] / 150)
    with suppress(GroundrollError):
        measure(line.gather(plane_wave, shot))


if __name__ == "__main__":
    _compile(*sys.argv[1:])
