"""Which peaks of H/V are resonances, from the record to the inversion."""

import numpy as np
import pytest
from grounds import ground
from inversions import noisy

from groundroll.core.findings import holding
from groundroll.field import invert_files
from groundroll.field.ratios import _csv
from groundroll.methods import hv_ratio
from groundroll.records import Gather, InputError, write_curve

DT, SAMPLES = 0.02, 60_000
FREQUENCY = np.fft.rfftfreq(SAMPLES, DT)


def bump(centre, height, width=0.2):
    return (height - 1) * np.exp(-((np.log(np.maximum(FREQUENCY, 1e-9) / centre) / width) ** 2) / 2)


def measured(excess, line=0.0):
    """H/V of noise whose horizontals are amplified by 1 + `excess`, with a line of this amplitude at 8 Hz."""
    data = np.random.default_rng(2).standard_normal((3, 1, SAMPLES))
    data[1:] = np.fft.irfft(np.fft.rfft(data[1:]) * (1 + excess))
    data[1:] += line * np.sin(2 * np.pi * 8 * DT * np.arange(SAMPLES))
    with holding():
        return hv_ratio(
            [Gather(one, DT, 0, [0], component=c) for one, c in zip(data, ("z", "east", "north"), strict=True)]
        )


def inverted_with(found, folder):
    (folder / "hv.csv").write_text(_csv(found))
    write_curve(noisy(ground([4, 56], [150, 400, 1500]), frequency=np.geomspace(10, 60, 20)), folder / "c.csv")
    with holding():
        return invert_files([folder / "c.csv", folder / "hv.csv"]).typed()


def test_every_peak_is_named_and_the_lowest_is_inverted(tmp_path):
    found = measured(bump(1.6, 3) + bump(7, 7, 0.1))
    assert [peak.frequency for peak in found.peaks] == pytest.approx([1.6, 7], rel=0.08)
    assert found.peak.frequency == found.peaks[1].frequency and found.resonance == found.peaks[0].frequency
    saved = inverted_with(found, tmp_path)
    assert saved.profiles[0].resonance == pytest.approx(1.6, rel=0.15)
    assert "hv-several-peaks" in [finding.code for finding in saved.findings]


def test_two_rival_peaks_are_not_one_clear_peak():
    found = measured(bump(1.5, 5, 0.1) + bump(8, 4.9, 0.1))
    assert {"clarity iv", "clarity v"} <= {check.name for check in found.checks if not check.passed}
    assert found.doubtful and not measured(bump(8, 5, 0.1)).doubtful


@pytest.mark.parametrize(
    ("excess", "line", "verdict", "words"),
    [(0.0, 4.0, "machinery", "machinery"), (bump(0.19, 12, 0.4), 0.0, "band edge", "edge of the band")],
)
def test_what_is_no_resonance_is_not_inverted(tmp_path, excess, line, verdict, words):
    found = measured(excess, line)
    assert found.doubtful and [peak.verdict for peak in found.peaks] == [verdict]
    with pytest.raises(InputError, match=words):
        inverted_with(found, tmp_path)


def test_a_resonance_above_which_a_machine_hums_is_still_found():
    found = measured(bump(1.6, 4), 10.0)
    assert [peak.verdict for peak in found.peaks] == ["resonance", "machinery"]
