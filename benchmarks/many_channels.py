"""The time and the memory that `measure` needs for a line of 1,000 and of 10,000 channels of 600 samples."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import ONE_CORE

import groundroll as gr

DT, SAMPLES = 0.002, 600


def velocity(frequency):
    return 150 + 250 / (1 + (frequency / 15) ** 2)


def record(count, length):
    """The wave crosses a line of 100 m within the record. On a longer one, the far channels hold only noise."""
    x = np.linspace(5, 5 + length, count)
    frequency = np.fft.rfftfreq(8 * SAMPLES, DT)
    reached = x[x < 800, None]
    delay = reached / velocity(frequency)
    wavelet = (frequency / 25) ** 2 * np.exp(-((frequency / 25) ** 2))
    spectra = wavelet * np.exp(-2 * np.pi * frequency * (1j * (delay + 0.05) + 0.01 * delay)) / np.sqrt(reached)
    wave = np.fft.irfft(spectra)[:, :SAMPLES]
    data = 0.1 * wave[np.searchsorted(x, 50)].std() * np.random.default_rng(0).standard_normal((count, SAMPLES))
    data[: len(wave)] += wave
    return gr.Gather(data, DT, -0.05, x, source_x=0)


def measured(folder):
    """The seconds and the peak GB of the command, and its curve."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "groundroll.cli", "measure", "shot.npz", "--out", "out"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, cwd=folder, env=os.environ | ONE_CORE, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("measure failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6, gr.read_curve(folder / "out/curve.csv")


if __name__ == "__main__":
    print("| channels | length (m) | time (s) | memory (GB) | band (Hz) | worst pick (%) |")
    for count, length in ((1000, 100), (10_000, 100), (1000, 1000), (10_000, 10_000)):
        with tempfile.TemporaryDirectory() as name:
            gr.write_gather(record(count, length), Path(name) / "shot.npz")
            seconds, memory, curve = measured(Path(name))
        worst = 100 * np.abs(curve.velocity / velocity(curve.frequency) - 1).max()
        band = f"{curve.frequency.min():.0f}–{curve.frequency.max():.0f}"
        print(f"| {count} | {length} | {seconds:.0f} | {memory:.2f} | {band} | {worst:.1f} |", flush=True)
