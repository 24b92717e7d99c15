import numpy as np
import pytest
from grounds import ground
from inversions import holds, inverted, noisy

from groundroll.field import invert_files
from groundroll.inversion import invert
from groundroll.inversion.curves.ellipticity import angles_of
from groundroll.modeling import LayeredModel, ellipticity, write_model
from groundroll.modeling.modal.theory import layer_rows
from groundroll.records import Ellipticity, InputError, write_curve
from groundroll.records.formats.ratios import read_ratio
from groundroll.results import load_results

BASIN = ground([20], [200, 900])
FLANK = np.geomspace(2.8, 4.2, 12)
PICKS = noisy(BASIN, frequency=np.geomspace(10, 40, 15))


def test_its_kernels_are_its_slopes():
    model = ground([4, 16], [150, 230, 900])
    frequency = np.array([1.5, 3.5, 6.0, 20.0])
    angles, kernels = angles_of(model, frequency, 1.08)
    assert np.tan(angles) == pytest.approx(ellipticity(model, frequency), rel=1e-6)
    for kind, layer in np.ndindex(3, 3):
        ends = []
        for factor in (0.9999, 1.0001):
            rows = layer_rows(model)
            rows[kind + 1, layer] *= factor
            ends.append(np.arctan(ellipticity(LayeredModel(*rows), frequency)))
        assert kernels[:, kind, layer] == pytest.approx((ends[1] - ends[0]) / 2e-4, abs=2e-3)


@pytest.mark.parametrize("frequency", [FLANK, np.r_[np.geomspace(1.2, 2.1, 8), FLANK]])
@pytest.mark.slow
def test_it_finds_rock_below_the_picks(frequency):
    alone = invert(PICKS).average_vs(30)
    profile = invert([PICKS, Ellipticity(frequency, ellipticity(BASIN, frequency), 0.1)])
    both = profile.average_vs(30)
    assert holds(profile, BASIN, 30) and both.high - both.low < 0.4 * (alone.high - alone.low)
    assert profile.model.top[np.argmax(profile.model.vs > 500)] == pytest.approx(20, rel=0.2)
    assert not profile.doubtful


def test_that_of_other_ground_is_doubted():
    frequency = np.geomspace(12, 30, 12)
    profile, said = inverted([PICKS, Ellipticity(frequency, np.geomspace(8, 3, 12), 0.05)])
    assert profile.doubtful and ("misses the ellipticity" in said or "fit is poor" in said)


def test_the_table_of_theory_and_a_users_own_are_read_alike(cli, tmp_path):
    write_curve(PICKS, tmp_path / "c.csv")
    write_model(BASIN, tmp_path / "m.csv")
    printed = cli("theory m.csv --kind ellipticity --frequencies 2.8:4.2:0.1").stdout
    (tmp_path / "theory.csv").write_text(printed)
    rows = [line.split(",")[:2] for line in printed.splitlines()[1:]]
    own = "".join(f"{1 / float(f)};{ratio}\n".replace(".", ",") for f, ratio in rows[::-1])
    (tmp_path / "own.csv").write_text("Period (s);Rayleigh ellipticity\n" + own)
    for name in ("theory", "own"):
        assert "ellipticity from 2.8 to 4.2 Hz" in " ".join(cli(f"invert c.csv {name}.csv --out {name}").stdout.split())
    first, second = (load_results(tmp_path / name).typed().profiles[0] for name in ("theory", "own"))
    assert first.model.vs == pytest.approx(second.model.vs, rel=1e-3)
    assert first.ellipticity.predicted == pytest.approx(first.ellipticity.ratio, rel=0.3)
    with pytest.raises(InputError, match="ellipticity alone"):
        invert_files([tmp_path / "own.csv"])


@pytest.mark.parametrize("heading", ["# RayDec ellipticity\nf (Hz),H/V", "Frequenz (Hz),Elliptizität"])
def test_other_headings_of_an_ellipticity(tmp_path, heading):
    (tmp_path / "e.csv").write_text(f"{heading}\n3,4.3\n3.5,2.2\n4,1.2\n", encoding="utf-8")
    assert read_ratio(tmp_path / "e.csv").ratio.tolist() == [4.3, 2.2, 1.2]
    assert isinstance(read_ratio(tmp_path / "e.csv"), Ellipticity)


@pytest.mark.parametrize("heading", ["Ellipticity (deg)", "Ellipticity (V/H)", "log10 ellipticity"])
def test_another_measure_of_it_is_refused(tmp_path, heading):
    (tmp_path / "e.csv").write_text(f"f (Hz),{heading}\n3,4.3\n3.5,2.2\n4,1.2\n")
    with pytest.raises(InputError, match="plain ratio"):
        read_ratio(tmp_path / "e.csv")
