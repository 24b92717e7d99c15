import numpy as np
import pytest
from grounds import SOIL, ground
from inversions import noisy
from scipy.stats import lognorm

from groundroll.inversion import invert
from groundroll.inversion.estimate import Estimate
from groundroll.inversion.site_class import site_classes


def classes_of(thickness, vs, std=0.01):
    return site_classes([Estimate(ground(thickness, vs), std**2 * np.eye(len(vs)))])


@pytest.mark.parametrize(
    ("vs", "names"), [(150, "E E D"), (200, "DE D C"), (362, "CD D B"), (780, "BC B B"), (1600, "A A A")]
)
def test_classes_by_vs30_and_their_probabilities(vs, names):
    classes = classes_of([], [vs], 0.2)
    assert [found.name for found in classes] == names.split()
    assert all(sum(found.probabilities.values()) == pytest.approx(1) for found in classes)
    exact = np.diff(lognorm(0.2, scale=vs).cdf([180, 360]))[0]
    assert classes[2].probabilities["C"] == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(
    ("thickness", "vs", "name"),
    [
        ([10], [200, 1200], "E"),
        ([6], [300, 2000], "E"),
        ([4], [300, 2000], "A"),
        ([8], [500, 2000], "B"),  # its Vs30 is over 800 m/s, but its cover is too thick for A and too stiff for E
        ([10], [200, 700], "B"),
        ([22], [200, 1200], "C"),
        ([0.3, 10], [1500, 200, 1200], "E"),
        ([0.3], [1500, 200], "C"),
        ([7, 2], [200, 1000, 250], "C"),  # a hard band is no bedrock
    ],
)
def test_eurocodes_rules_on_cover(thickness, vs, name):
    *_, eurocode = classes_of(thickness, vs)
    assert eurocode.name == name and eurocode.probabilities[name] > 0.99


def test_a_tight_interval_gives_one_class():
    *_, eurocode = invert(noisy(SOIL, (0, 1), frequency=np.geomspace(3, 70, 40))).site_classes()
    assert eurocode.name == "C" and eurocode.probabilities["C"] > 0.99


@pytest.mark.parametrize(("depth", "vs"), [(10, [200, 1200]), (6, [300, 2000])])
def test_soil_on_rock_is_found_to_be_type_e(depth, vs):
    *_, eurocode = invert(noisy(ground([depth], vs), frequency=np.geomspace(4, 70, 40))).site_classes()
    assert eurocode.name == "E" and eurocode.probabilities["E"] > 0.8
