"""Time pysurf96 and pygrt-kit on a model, and print seconds as JSON. Runs in the peers' own environment."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pygrt
from pysurf96 import surf96
from timing import fastest

FREQUENCY = np.linspace(5, 100, 60)
QUIET = {"nthreads": 1, "print_log": False}

if __name__ == "__main__":
    rows = np.array(json.loads(sys.argv[2]))
    with tempfile.TemporaryDirectory() as name:
        np.savetxt(path := Path(name) / "model", rows.T)
        model = pygrt.PyModel1D(grn=Path(name) / "out", modelpath=path)
        if sys.argv[1] == "modes":
            band, periods = (5, 100, FREQUENCY[1] - FREQUENCY[0]), 1 / FREQUENCY[::-1]
            work = {
                "pysurf96": lambda: [surf96(*rows, periods, "rayleigh", mode, "phase") for mode in (1, 2, 3)],
                "pygrt-kit": lambda: model.eigenv(
                    wtype="R", freqs=band, phase_path=Path(name) / "c.nc", max_order=2, **QUIET
                ),
            }
        else:  # a vertical force, over the band that a 30 Hz wavelet has
            survey = {"depsrc": 0.0, "deprcv": 0.0, "dists": (5 + np.arange(48)) / 1e3, "nt": 1000, "dt": 0.001}
            work = {"pygrt-kit": lambda: model.greenfn(**survey, freqband=(0, 105), gf_source=["VF"], **QUIET)}
        print(
            "\n" + json.dumps({peer: fastest(one, 2 if peer == "pygrt-kit" else 10)[0] for peer, one in work.items()})
        )
