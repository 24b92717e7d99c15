import tracemalloc
import warnings

import pytest

from groundroll.methods import measure
from groundroll.scenarios import load_scenario, simulate_scenario


@pytest.mark.slow
def test_hours_of_noise_are_held_twice_to_make_them_and_once_to_measure_them():
    def peaks(hours):
        study = load_scenario(
            "spac-averaging", {"receivers.duration": 3600 * hours, "sweep": {}, "claim": [], "expect": []}
        )
        tracemalloc.start()
        (record,) = simulate_scenario(study)
        making = tracemalloc.get_traced_memory()[1]
        tracemalloc.reset_peak()
        with warnings.catch_warnings(action="ignore"):
            measure(record, "spac")
        measuring = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return record.data.nbytes, making, measuring

    peaks(0.6)  # for the imports
    record, making, measuring = (long - short for short, long in zip(peaks(2), peaks(4), strict=True))
    assert making < 2.3 * record
    assert measuring < 1.8 * record
