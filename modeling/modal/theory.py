"""Modal theory: dispersion curves and their sensitivities."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Bools, Floats, Ints, frozen, require_positive
from ...core.compiled import compiled
from ...core.errors import InputError
from ...core.limits import MAX_CURVE_POINTS, check_count
from ...records import Curve
from ...records.curve import KINDS, WAVES, require_choice
from ..ground.attenuation import dispersion_exponent
from ..ground.layers import LayeredModel
from .eigen import derivatives
from .roots import find_roots

MAX_MODE = 999
_FINE_STEP = 1.004


class Modes(NamedTuple):
    """Arrays over modes × frequencies, NaN where a mode does not exist."""

    phase: Floats  # m/s
    group: Floats  # m/s
    horizontal: Floats  # excitation at the surface, m²/N: a line force F gives a wave of displacement F times this
    vertical: Floats
    kernels: Floats  # d ln c / d ln m, with two more axes: (Vp, Vs, density, thickness) × layers
    wave: str

    @property
    def excitation(self) -> Floats:
        """In the direction in which the wave is usually struck and recorded: vertical, or for Love waves across."""
        return self.horizontal if self.wave == "love" else self.vertical

    @property
    def amplitude(self) -> Floats:
        """Far from a point force: excitation times √k, but for a factor at each frequency. 0 if absent."""
        return np.nan_to_num(np.abs(self.excitation) / np.sqrt(self.phase))


@compiled
def _solve(
    frequency: Floats, layers: Floats, exponent: Floats, reference: float, love: bool, count: int, step: float
) -> tuple[Floats, Floats]:
    values = np.full((4, count, frequency.size), np.nan)
    kernels = np.full((count, frequency.size, 4, layers.shape[1]), np.nan)
    for j in range(frequency.size):
        omega, now = 2 * np.pi * frequency[j], layers.copy()
        for i in range(layers.shape[1]):
            now[1, i] *= (frequency[j] / reference) ** exponent[i]
            now[2, i] *= (frequency[j] / reference) ** exponent[i]
        for mode, velocity in enumerate(find_roots(omega, now, love, count, step)):
            if not np.isnan(velocity):
                kernel, group, horizontal, vertical = derivatives(velocity, omega, now, love)
                lag = 0.0  # the materials' own dispersion
                for i in range(layers.shape[1]):
                    lag += (kernel[0, i] + kernel[1, i]) * exponent[i]
                    for row in range(4):
                        kernels[mode, j, row, i] = kernel[row, i]
                values[0, mode, j], values[1, mode, j] = velocity, 1 / (1 / group - lag / velocity)
                values[2, mode, j], values[3, mode, j] = horizontal, vertical
    return values, kernels


@compiled
def phase_velocities(layers: Floats, frequency: Floats, mode: Ints, love: Bools, step: float) -> Floats:
    """Of one mode at each frequency, and nothing else about it; NaN where it does not exist."""
    velocity = np.empty(frequency.size)
    for j in range(frequency.size):
        velocity[j] = find_roots(2 * np.pi * frequency[j], layers, love[j], mode[j] + 1, step)[-1]
    return velocity


def layer_rows(model: LayeredModel) -> Floats:
    return np.array([model.thickness, model.vp, model.vs, model.density])


def solve_modes(
    model: LayeredModel,
    frequency: ArrayLike,
    count: int,
    wave: str = "rayleigh",
    reference_frequency: float | None = None,
    step: float = _FINE_STEP,
) -> Modes:
    """The first `count` modes. Damping has an effect only with the frequency at which the velocities hold."""
    frequencies = frozen(np.atleast_1d(frequency), "frequency").copy()
    require_positive(frequencies, "frequency")
    require_choice(wave, "wave", WAVES)
    check_count(count - 1, MAX_MODE, "higher modes", "Ask for lower ones.")
    check_count(frequencies.size * count * len(model), 50_000_000, "frequencies × modes × layers", "Ask for fewer.")
    cycles = frequencies.max(initial=0) * np.sum(model.thickness / np.where(model.vs > 0, model.vs, model.vp))
    check_count(cycles, 100_000, "wavelengths in the layers", "Check that frequency is in Hz and thickness in m.")
    exponent = dispersion_exponent(model.damping) * (reference_frequency is not None)
    reference = float(reference_frequency or 1.0)
    values, kernels = _solve(frequencies, layer_rows(model), exponent, reference, wave == "love", count, step)
    return Modes(values[0], values[1], values[2], values[3], kernels, wave)


def mode_list(modes: Iterable[int]) -> list[int]:
    listed = sorted(set(modes))
    if not listed or any(mode < 0 or mode != int(mode) for mode in listed):
        raise InputError(f"modes is {listed}. Give whole numbers, from 0 for the fundamental.")
    return [int(mode) for mode in listed]


def modal_velocity(
    model: LayeredModel,
    frequency: ArrayLike,
    mode: int = 0,
    wave: str = "rayleigh",
    kind: str = "phase",
    reference_frequency: float | None = None,
) -> Floats:
    """One mode's velocity at each frequency (Hz), in m/s; NaN where the mode does not exist.

    With `reference_frequency`, the model's velocities hold there and vary with frequency as its damping demands.
    """
    require_choice(kind, "kind", KINDS)
    (mode,) = mode_list([mode])
    solved = solve_modes(model, frequency, mode + 1, wave, reference_frequency)
    return np.asarray((solved.phase if kind == "phase" else solved.group)[mode])


def dispersion_curve(
    model: LayeredModel,
    frequency: ArrayLike,
    modes: Iterable[int] = (0,),
    wave: str = "rayleigh",
    kind: str = "phase",
    reference_frequency: float | None = None,
) -> Curve:
    """The points of these modes that exist. See `modal_velocity`.

    A backward mode's group velocity is negative; a curve holds its magnitude.
    """
    require_choice(kind, "kind", KINDS)
    listed, frequencies = mode_list(modes), frozen(np.atleast_1d(frequency), "frequency")
    check_count(frequencies.size * len(listed), MAX_CURVE_POINTS, "curve points", "Use a larger frequency step.")
    solved = solve_modes(model, frequencies, listed[-1] + 1, wave, reference_frequency)
    velocity = np.abs(solved.phase if kind == "phase" else solved.group)[listed]
    row, column = np.nonzero(np.isfinite(velocity))
    return Curve(frequencies[column], velocity[row, column], mode=np.array(listed)[row], kind=kind, wave=wave)


def group_kernels(model: LayeredModel, frequency: Floats, solved: Modes, wave: str, step: float = _FINE_STEP) -> Floats:
    """d ln U / d ln m, from how the phase kernels change with frequency, since 1/U = dk/dω."""
    nudge = 1e-5  # upwards only, so that no mode is lost at its cut-off
    higher = solve_modes(model, frequency * (1 + nudge), len(solved.phase), wave, step=step)
    slope = (1 + nudge) * higher.kernels / higher.phase[..., None, None] - solved.kernels / solved.phase[
        ..., None, None
    ]
    return np.asarray(solved.group[..., None, None] * slope / nudge)


class Sensitivity(NamedTuple):
    """Derivatives of a mode's velocity by each layer's parameters: frequencies × layers, in SI."""

    vp: Floats
    vs: Floats
    density: Floats


def sensitivity(
    model: LayeredModel, frequency: ArrayLike, mode: int = 0, wave: str = "rayleigh", kind: str = "phase"
) -> Sensitivity:
    """How one mode's velocity changes with each layer's Vp, Vs and density; NaN where the mode does not exist."""
    require_choice(kind, "kind", KINDS)
    (mode,) = mode_list([mode])
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    solved = solve_modes(model, frequencies, mode + 1, wave)
    if kind == "phase":
        scaled = solved.kernels[mode] * solved.phase[mode, :, None, None]
    else:
        scaled = group_kernels(model, frequencies, solved, wave)[mode] * solved.group[mode, :, None, None]
    by_vs = scaled[:, 1] / np.where(model.vs > 0, model.vs, np.inf)
    return Sensitivity(scaled[:, 0] / model.vp, by_vs, scaled[:, 2] / model.density)
