"""The finite-difference solver against the exact layered response. Misfit is relative L2, with no rescaling."""

import warnings

import numpy as np

from groundroll.fdsim import GridOptions, simulate, simulate_components, simulate_shots
from groundroll.methods import spectra
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, layered_response

BLOW = Impacts(0, 30)
TRAFFIC = LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000])


def ground(thickness, vs, damping=0.0):
    return LayeredModel(thickness, 2.0 * np.array(vs), vs, 1800, damping)


def line(x, duration=0.5, component="z"):
    return Receivers(x, 0.001, duration, -0.05, component=component)


def misfit(found, true):
    return np.linalg.norm(found.data - true.data) / np.linalg.norm(true.data)


def traffic_grid():
    receivers, f = line(10 + np.arange(71)), np.arange(15.0, 61.0)
    found = simulate(TRAFFIC, BLOW, receivers, GridOptions(spacing=0.5, time_step=2e-4, x=(-10, 140), depth=50))
    exact = layered_response(TRAFFIC, BLOW, receivers)
    a, b = spectra(found, f), spectra(exact, f)
    drift, slope = (np.polyfit(found.x, np.unwrap(np.angle(v)).T, 1)[0] for v in (a / b, b))
    print(f"Traffic grid: misfit {misfit(found, exact):.2%}, phase velocity {np.abs(drift / slope).max():.3%}")


def default_grids():
    grounds = {
        "half-space": ground([], [300]),
        "two layers": TRAFFIC,
        "off-grid interfaces": ground([3.37, 4.21], [180, 290, 480]),
        "buried soft layer": ground([2, 4, 8], [180, 120, 180, 360]),
        "stiff over soft": ground([1, 1], [500, 400, 300]),
        "saturated, Poisson 0.496": LayeredModel([2.2], [300, 1600], [110, 150], 1700),
        "saturated to the surface": LayeredModel([2], [1237.5, 1740.8], [150, 450], [1450, 1777]),
        "damping 0.02": ground([3.37, 4.21], [180, 290, 480], 0.02),
    }
    blow, x = Impacts(0.13, 30), np.linspace(5.1, 50, 24)
    print("Default grid: misfit of the vertical and the horizontal component, and of SH waves")
    for name, model in grounds.items():
        exact = (layered_response(model, blow, line(x, 0.7, component)) for component in "zx")
        found = simulate_components(model, blow, line(x, 0.7))
        across = (Impacts(0.13, 30, direction="y"), line(x, 0.7, "y"))
        pairs = [*zip(found, exact, strict=True), (simulate(model, *across), layered_response(model, *across))]
        print(f"  {name:26}", *(f"{misfit(*pair):.2%}" for pair in pairs))


def random_sh(count=60):
    """With layers in any order, so that most have a stiff one over a softer."""
    rng, errors = np.random.default_rng(9127), []
    for _ in range(count):
        layers = rng.integers(1, 5)
        model = ground(rng.uniform(0.5, 6, layers), rng.uniform(130, 480, layers + 1), rng.choice([0, 0.02]))
        x = np.linspace(rng.uniform(3, 10), rng.uniform(30, 60), 24)
        survey = (Impacts(0.13, rng.uniform(12, 35), direction="y"), line(x, 0.7, "y"))
        errors.append(misfit(simulate(model, *survey), layered_response(model, *survey)))
    within = np.sum(np.less(errors, 0.01))
    print(f"SH on {count} random grounds: {np.median(errors):.2%}, {within} within 1 %, {max(errors):.2%} at worst")


def convergence():
    receivers, spacings = line([20, 40, 60], 0.35), np.array([0.8, 0.566, 0.4, 0.283, 0.2])
    print(f"Convergence at spacings of {spacings.tolist()} m, with a step of 0.02 ms")
    for name, model in {"half-space": ground([], [400]), "two layers": TRAFFIC}.items():
        exact = layered_response(model, BLOW, receivers)
        grids = (GridOptions(spacing=h, time_step=2e-5, x=(-30, 90), depth=50) for h in spacings)
        errors = [misfit(simulate(model, BLOW, receivers, grid), exact) for grid in grids]
        order = np.polyfit(np.log(spacings), np.log(errors), 1)[0]
        print(f"  {name:12}", *(f"{error:.3%}" for error in errors), f"order {order:.1f}")


def boundaries():
    receivers = line(np.arange(5, 60, 5))
    small, large = (
        simulate(TRAFFIC, BLOW, receivers, GridOptions(spacing=0.5, time_step=2e-4, x=(-gap, 55 + gap), depth=depth))
        for gap, depth in ((2, 20), (320, 320))
    )
    echo = np.abs(small.data - large.data).max(axis=1) / np.abs(large.data).max(axis=1)
    print(f"Echo of boundaries 2 m from the line's ends: {echo.max():.2%} of the direct wave")


def reciprocity():
    step = Ground(TRAFFIC, [[[20, 6], [20, 11], [40, 14]]])
    there, back = simulate_shots(step, [Impacts(3.3, 30), Impacts(47.1, 30)], [line([47.1]), line([3.3])])
    print(f"Reciprocity across a step: {misfit(there, back):.1e}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The grid is too coarse|Over so soft")  # on purpose
    for check in (traffic_grid, default_grids, random_sh, convergence, boundaries, reciprocity):
        check()
