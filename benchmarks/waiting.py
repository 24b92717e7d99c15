"""Where users wait, beside release 0.1: the first run, short commands and the exact response. It needs git."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from timing import fastest

ROOT, RELEASE = Path(__file__).parents[1], "6b9414d"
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


def show(name, now, before):
    print(f"{name}: {now:.3g} s, against {before:.3g} s: {before / now:.2f} times as fast", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folders = now, before = Path(name, "now"), Path(name, "before")
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(before / "groundroll", filter="data")  # noqa: SIM115
        now.mkdir()
        (now / "groundroll").symlink_to(ROOT.absolute())
        for folder in folders:  # as installing does
            python(folder, "-m", "compileall", "-q", *(path.parent for path in folder.glob("groundroll/*/__init__.py")))
        show("The first run hammer", *np.min([[first_run(folder) for folder in folders] for _ in range(3)], axis=0))
        for folder in folders:
            (folder / "model.csv").write_text(
                "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n4,400,180,1800\n0,700,320,1900\n"
            )
            seconds(folder, "simulate hammer --out shot.npz")
        for line in COMMANDS:  # taking turns
            show(line.split()[0], *np.min([[seconds(folder, line) for folder in folders] for _ in range(6)], axis=0))
        show("The exact response", *(float(python(folder, "-c", RESPONSE).stdout) for folder in folders))
