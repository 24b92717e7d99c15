"""Truncated and bit-flipped files give a result or a GroundrollError, which the commands turn to exit 2."""

import gzip
import os
from contextlib import suppress

import numpy as np
import obspy
import pytest
from grounds import SOIL, waves
from seg2_files import seg2
from user_files import miniseed, segy, workbook

from groundroll.field import invert_files, measure_files
from groundroll.modeling import dispersion_curve, read_model, write_model
from groundroll.records import GroundrollError, read_gathers, write_curve, write_gather
from groundroll.scenarios import load_scenario

pytestmark = pytest.mark.filterwarnings("ignore")
COPIES = int(os.environ.get("GROUNDROLL_DAMAGED_COPIES", 40))
SHOT = waves(6 + 2 * np.arange(8), 200, dt=0.004, samples=128)
CURVE = dispersion_curve(SOIL, [10, 15, 25, 40])
LAYERS = [["h (m)", "Vp", "Vs", "density"], [4, 400, 180, 1800], [0, 700, 320, 1900]]


def written(write, thing, suffix):
    def make(folder):
        write(thing, folder / f"made{suffix}")
        return (folder / f"made{suffix}").read_bytes()

    return make


def sac(folder):
    obspy.Trace(SHOT.data[0], {"delta": 0.004, "sac": {"dist": 0.006, "o": 0.1, "b": 0}}).write(
        str(folder / "s"), "SAC"
    )
    return (folder / "s").read_bytes()


def measure(path):
    measure_files([path])


def measure_with_flags(path):
    measure_files([path], options={"spacing": 2, "offset": 6})


def measure_with_positions(path):
    write_gather(SHOT, path.with_name("shot.npz"))
    measure_files([path.with_name("shot.npz")], options={"coordinates": path, "offset": 6})


def invert(path):
    invert_files([path], options={"layers": 3, "iterations": 2})


def theory(path):
    dispersion_curve(read_model(path), [10, 30])


FILES = {
    **{suffix: (written(write_gather, SHOT, suffix), measure) for suffix in (".npz", ".su", ".sgy", ".csv")},
    "miniSEED": (written(write_gather, SHOT, ".mseed"), measure_with_flags),
    "pieces": (
        lambda _: miniseed(*((f"S{n // 2}.HHZ", SHOT.data[n], 3 * (n % 2)) for n in range(8))),
        lambda p: read_gathers(p, spacing=2),
    ),
    "SAC": (sac, read_gathers),
    "SEG-2": (
        lambda folder: seg2(folder / "s", SHOT.data, SAMPLE_INTERVAL="0.004", DELAY="-0.1").read_bytes(),
        measure,
    ),
    "SEG-Y 2": (
        lambda _: segy(SHOT.data, file=[(3501, "B", 2), (3507, "i", 1)], extension=[(145, "d", 4000)]),
        measure,
    ),
    "gzip": (lambda _: gzip.compress(segy(SHOT.data), mtime=0), measure),
    "positions": (
        lambda _: b"no,lat,lon\n" + b"".join(b"%d,37.%06d,127.5\n" % (n, 18 * n) for n in range(1, 9)),
        measure_with_positions,
    ),
    **{f"curve{suffix}": (written(write_curve, CURVE, suffix), invert) for suffix in (".csv", ".target", ".dsp")},
    "unzipped target": (lambda folder: gzip.decompress(written(write_curve, CURVE, ".target")(folder))[:4096], invert),
    "gpdc": (lambda _: b"# 1 Love dispersion mode(s)\n# Mode 0\n10 0.004\n20 0.005\n30 0.0055\n", invert),
    **{f"model{suffix}": (written(write_model, SOIL, suffix), theory) for suffix in (".csv", ".txt", ".m96")},
    "workbook": (lambda _: workbook(Site=LAYERS), theory),
    "Korean": (lambda _: "심도(m),P파 속도,S파 속도,밀도\n0,400,180,1800\n4,700,320,1900".encode("cp949"), theory),
    "scenario": (
        lambda _: 'title = "表面波"\nmodel.random = {}\n[[curve]]\nlabel = "c"\nfrequencies = [5, 9]\n'.encode("cp932"),
        lambda path: load_scenario(path, {"encoding": "cp932"}),
    ),
}


@pytest.mark.parametrize("form", FILES)
@pytest.mark.slow
def test_a_damaged_copy_gives_a_result_or_a_message(form, tmp_path):
    make, use = FILES[form]
    whole, path, rng = make(tmp_path), tmp_path / "copy.x", np.random.default_rng(len(form))
    path.write_bytes(whole)
    use(path)
    # Most flips go where the headers are: near the start of the file, or of its traces.
    headers = 3200 * whole.startswith((b"\x40", b"C 1", b"\xc3\x40"))
    for copy in range(COPIES):
        content = bytearray(whole)
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(whole)) if copy % 4 == 0 else headers + rng.integers(min(len(whole) - headers, 900))
            content[at] ^= 1 << rng.integers(8)
        path.write_bytes(whole[: rng.integers(len(whole))] if copy % 4 == 1 else content)
        with suppress(GroundrollError):
            use(path)
