"""Where users wait: the first run, short commands and the exact response."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import fastest

ROOT = Path(__file__).parents[1]
MODEL = "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n4,400,180,1800\n0,700,320,1900\n"
COMMANDS = ("theory model.csv", "measure shot.npz --out curve", "invert curve/curve.csv --out profile")
RESPONSE = """
import timeit, numpy as np
from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response
vs, line = np.array([120, 180, 260, 400]), Receivers(5 + np.arange(48), 0.001, 1.0, -0.05)
model = LayeredModel([2, 4, 8], 2 * vs, vs, 1800)
print(min(timeit.repeat(lambda: layered_response(model, Impacts(0, 30), line, "point"), number=1, repeat=10)))
"""


def python(folder, *words):
    """With the groundroll in `folder`, and a cache of compiled code that is its own."""
    own = {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "kernels"), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run([sys.executable, *words], cwd=folder, env=os.environ | own, check=True, capture_output=True)


def seconds(folder, line):
    return fastest(lambda: python(folder, "-m", "groundroll.cli", *line.split()), 1)[0]


def first_run(folder):
    for made in ("kernels", "first"):
        shutil.rmtree(folder / made, ignore_errors=True)
    return seconds(folder, "run hammer --out first")


def show(name, times):
    print(f"{name}: {min(times):.3g} s", flush=True)


def main(folder):
    (folder / "groundroll").symlink_to(ROOT.absolute())
    packages = [path.parent for path in folder.glob("groundroll/*/__init__.py")]
    python(folder, "-m", "compileall", "-q", *packages)  # as installing does
    show("The first run hammer", [first_run(folder) for _ in range(3)])
    (folder / "model.csv").write_text(MODEL)
    seconds(folder, "simulate hammer --out shot.npz")
    for line in COMMANDS:
        show(line.split()[0], [seconds(folder, line) for _ in range(6)])
    show("The exact response", [float(python(folder, "-c", RESPONSE).stdout)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
