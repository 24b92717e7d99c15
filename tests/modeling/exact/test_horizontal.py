"""Horizontal forces and SH waves, against closed forms and reciprocity."""

import numpy as np
import pytest
from scipy import fft
from scipy.special import hankel2

from groundroll.fdsim import simulate
from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response, modal_velocity
from groundroll.modeling.wavelets import Ricker
from groundroll.records import InputError

HALF_SPACE = LayeredModel([], [600], [300], 1800)
LAYERS = LayeredModel([3.37, 4.21], [360, 580, 960], [180, 290, 480], 1800, 0.02)
STIFF_TOP = LayeredModel([1, 1], [1000, 800, 600], [500, 400, 300], 1800)


def misfit(found, true):
    return np.linalg.norm(found - true) / np.linalg.norm(true)


def test_sh_waves_on_a_half_space_are_a_hankel_function():
    line = Receivers([5.0, 20.0, 45.0], 0.001, 0.4, -0.05, component="y")
    f = fft.rfftfreq(2**15, line.dt)[1:]
    displacement = hankel2(0, 2 * np.pi * f / 300 * line.x[:, None]) / (2j * 1800 * 300**2)
    spectra = displacement * 2j * np.pi * f * Ricker(30).spectrum(f) * np.exp(2j * np.pi * f * line.t0)
    true = fft.irfft(np.pad(spectra, ((0, 0), (1, 0))))[:, : line.samples] / line.dt
    assert misfit(layered_response(HALF_SPACE, Impacts(0, 30, direction="y"), line).data, true) < 1e-4


@pytest.mark.filterwarnings("ignore:Motion under a load")
def test_a_slow_sideways_point_force_gives_cerrutis_displacement():
    x, y, poisson, mu = 0.6, 0.8, 1 / 3, 1800 * 300**2
    static = {"x": 1 - poisson + poisson * x * x, "y": poisson * x * y, "z": (1 - 2 * poisson) / 2 * x}
    for component, share in static.items():
        station = Receivers([x], 0.005, 3, -1.5, y, component)
        velocity = layered_response(HALF_SPACE, Impacts(0, 1, direction="x"), station, "point").data[0]
        peak = 0.005 * (velocity[:300].sum() + velocity[300] / 2)
        assert peak == pytest.approx(share / (2 * np.pi * mu), rel=0.01)


@pytest.mark.parametrize(("a", "b"), ["xz", "yz", "xy"])
def test_force_and_motion_can_change_places(a, b):
    there = layered_response(LAYERS, Impacts(0, 20, direction=a), Receivers([9], 0.002, 0.3, -0.08, 5, b), "point")
    back = layered_response(LAYERS, Impacts(9, 20, y=5, direction=b), Receivers([0], 0.002, 0.3, -0.08, 0, a), "point")
    assert misfit(there.data, back.data) < 1e-6


def test_far_along_the_line_a_sideways_blow_is_the_love_wave():
    line = Receivers(np.arange(60.0, 120), 0.002, 1.4, -0.08, component="y")
    record = layered_response(LAYERS, Impacts(0, 20, direction="y"), line, "point")
    phase = np.unwrap(np.angle(record.data @ np.exp(-2j * np.pi * 20 * record.time)))
    velocity = -2 * np.pi * 20 / np.polyfit(line.x, phase, 1)[0]
    assert velocity == pytest.approx(modal_velocity(LAYERS, 20, wave="love")[0], rel=0.01)


@pytest.mark.parametrize(
    ("model", "direction", "component"),
    [(HALF_SPACE, "y", "y"), (LAYERS, "y", "y"), (STIFF_TOP, "y", "y"), (LAYERS, "x", "z")],
)
def test_finite_differences_agree(model, direction, component):
    survey = Impacts(0.13, 30, direction=direction), Receivers(np.linspace(5, 40, 8), 0.001, 0.4, -0.05, 0, component)
    found = simulate(model, *survey)
    assert found.component == component
    assert misfit(found.data, layered_response(model, *survey).data) < 0.01


@pytest.mark.parametrize(("direction", "component"), ["yy", "xz", "zx", "xx"])
def test_a_buried_force_agrees_with_finite_differences(direction, component):
    blow, line = Impacts(0, 25, depth=5, direction=direction), Receivers([8, 20], 0.002, 0.3, -0.05, 0, component)
    assert misfit(simulate(LAYERS, blow, line).data, layered_response(LAYERS, blow, line).data) < 0.025


def test_a_survey_that_would_record_nothing_is_refused():
    with pytest.raises(InputError, match="no motion"):
        layered_response(LAYERS, Impacts(0, 30, direction="y"), Receivers([5], 0.001, 0.2))
