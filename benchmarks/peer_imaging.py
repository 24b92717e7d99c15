"""Time swprocess's transforms on a saved gather, and print seconds and their images' peaks as JSON."""

import json
import sys

import numpy as np
import swprocess
from swprocess.wavefieldtransforms import FDBF, PhaseShift
from timing import fastest

if __name__ == "__main__":
    given = np.load(sys.argv[1])
    sensors = [
        swprocess.Sensor1C(row, float(given["dt"]), x, 0, 0) for row, x in zip(given["data"], given["x"], strict=True)
    ]
    array = swprocess.Array1D(sensors, swprocess.Source(0, 0, 0))
    settings = {"fmin": 5, "fmax": 100, "fdbf-specific": {"weighting": "sqrt", "steering": "cylindrical"}}
    found = {}
    for name, transform in {"phase-shift": PhaseShift, "beamformer": FDBF}.items():
        seconds, (frequency, power) = fastest(lambda t=transform: t.transform(array, given["velocity"], settings))
        found[name] = {
            "seconds": seconds,
            "frequency": frequency.tolist(),
            "peak": np.abs(power).argmax(axis=0).tolist(),
        }
    print(json.dumps(found))
