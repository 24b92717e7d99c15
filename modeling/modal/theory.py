"""Modal theory: dispersion curves and their sensitivities."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Bools, Floats, Ints, frozen, require_positive
from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import MAX_CURVE_POINTS, check_count
from ...records import Curve
from ...records.curve import KINDS, WAVES, require_choice
from ..ground.attenuation import dispersion_exponent
from ..ground.layers import LayeredModel, require_model
from .disba_search import checked_group, checked_phase
from .eigen import derivatives
from .roots import find_roots

MAX_MODE = 999
ENGINES = ("count", "disba")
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


def phase_velocities(layers: Floats, frequency: Floats, mode: Ints, love: Bools, step: float) -> Floats:
    """Of one mode at each frequency, and nothing else about it; NaN where it does not exist."""
    return np.asarray(find_roots(frequency, layers[None], love, mode, 1, step)[0])


def layer_rows(model: LayeredModel) -> Floats:
    return np.array([model.thickness, model.vp, model.vs, model.density])


def _roots(
    model: LayeredModel, frequency: ArrayLike, modes: range, wave: str, reference_frequency: float | None, step: float
) -> tuple[Floats, Floats, Floats]:
    """The frequencies, the layers at each of them or at all, and the phase velocities as modes × frequencies."""
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    require_positive(frequencies, "frequency")
    require_choice(wave, "wave", WAVES)
    check_count(modes[-1], MAX_MODE, "higher modes", "Ask for lower ones.")
    check_count(
        frequencies.size * modes.stop * len(model), 50_000_000, "frequencies × modes × layers", "Ask for fewer."
    )
    cycles = frequencies.max(initial=0) * np.sum(model.thickness / np.where(model.vs > 0, model.vs, model.vp))
    check_count(cycles, 100_000, "wavelengths in the layers", "Check that frequency is in Hz and thickness in m.")
    grounds = layer_rows(model)[None]
    reference_frequency = reference_frequency or model.reference_frequency
    if reference_frequency is not None and model.damping.any():
        grounds = np.repeat(grounds, frequencies.size, axis=0)
        grounds[:, 1:3] *= (frequencies[:, None, None] / reference_frequency) ** dispersion_exponent(model.damping)
    love = np.full(frequencies.size, wave == "love")
    lowest = np.full(frequencies.size, modes[0])
    return frequencies, grounds, find_roots(frequencies, grounds, love, lowest, len(modes), step)


def solve_modes(
    model: LayeredModel,
    frequency: ArrayLike,
    count: int,
    wave: str = "rayleigh",
    reference_frequency: float | None = None,
    step: float = _FINE_STEP,
) -> Modes:
    """The first `count` modes. Damping has an effect only with the frequency at which the velocities hold."""
    reference_frequency = reference_frequency or model.reference_frequency
    frequencies, grounds, phase = _roots(model, frequency, range(count), wave, reference_frequency, step)
    kernels, horizontal, vertical = derivatives(phase, frequencies, grounds, wave == "love")
    # Scaling all velocities is the same as scaling frequency, which gives c / U, less the materials' own dispersion.
    exponent = np.zeros(len(model)) if reference_frequency is None else dispersion_exponent(model.damping)
    ratio = kernels[:, :, :2].sum(axis=2) @ (1 - exponent)
    return Modes(phase, phase / ratio, horizontal, vertical, kernels, wave)


def _by_count(
    model: LayeredModel, frequency: Floats, modes: list[int], wave: str, kind: str, reference_frequency: float | None
) -> Floats:
    """Velocities as modes × frequencies. The modes ascend."""
    if kind == "group":
        return solve_modes(model, frequency, modes[-1] + 1, wave, reference_frequency).group[modes]
    _, _, phase = _roots(model, frequency, range(modes[0], modes[-1] + 1), wave, reference_frequency, _FINE_STEP)
    return phase[np.subtract(modes, modes[0])]


def _by_disba(
    model: LayeredModel, frequency: Floats, mode: int, wave: str, kind: str, reference_frequency: float | None
) -> Floats:
    """One mode's velocities, with a note of those that exist but that disba does not find."""

    def phase_at(frequencies: Floats) -> Floats:
        _, grounds, counted = _roots(model, frequencies, range(mode, mode + 1), wave, reference_frequency, _FINE_STEP)
        return checked_phase(frequencies, grounds, mode, wave, counted[0])

    (counted,) = _by_count(model, frequency, [mode], wave, kind, reference_frequency)
    velocity = phase_at(frequency) if kind == "phase" else checked_group(frequency, phase_at, counted)
    missed = frequency[np.isfinite(counted) & np.isnan(velocity)]
    if missed.size:
        where = f"{missed[0]:g} Hz"
        if missed.size > 1:
            where = f"{missed.size} frequencies from {missed.min():g} to {missed.max():g} Hz"
        note(
            "disba-root-rejected",
            f"{wave.capitalize()} mode {mode} exists at {where}, but disba's search gave no {kind} velocity there that "
            "passed the check, even with finer steps. No value is given. The default engine, 'count', gives one.",
        )
    return velocity


def _velocities(
    model: LayeredModel,
    frequency: Floats,
    modes: list[int],
    wave: str,
    kind: str,
    reference_frequency: float | None,
    engine: str,
) -> Floats:
    require_choice(kind, "kind", KINDS)
    require_engine(engine)
    if engine == "disba":
        return np.array([_by_disba(model, frequency, mode, wave, kind, reference_frequency) for mode in modes])
    return _by_count(model, frequency, modes, wave, kind, reference_frequency)


def require_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"engine '{engine}' is unknown. Use 'count', which is the default, or 'disba'.")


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
    engine: str = "count",
) -> Floats:
    """One mode's velocity at each frequency (Hz), in m/s; NaN where the mode does not exist.

    With `reference_frequency`, the model's velocities hold there and vary with frequency as its damping demands.
    The default is the model's own, if it has one.

    The `engine` "count" finds each root by counting modes. "disba" uses disba's own search, and keeps a root only if
    the count confirms it; where it never does, the result is NaN and a note says so.
    """
    require_model(model, "modal_velocity")
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    return np.asarray(_velocities(model, frequencies, mode_list([mode]), wave, kind, reference_frequency, engine)[0])


def dispersion_curve(
    model: LayeredModel,
    frequency: ArrayLike,
    modes: Iterable[int] = (0,),
    wave: str = "rayleigh",
    kind: str = "phase",
    reference_frequency: float | None = None,
    engine: str = "count",
) -> Curve:
    """The points of these modes that exist, with the model's findings. See `modal_velocity`.

    A backward mode's group velocity is negative; a curve holds its magnitude.
    """
    require_model(model, "dispersion_curve")
    listed = mode_list(modes)
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    check_count(frequencies.size * len(listed), MAX_CURVE_POINTS, "curve points", "Use a larger frequency step.")
    velocity = np.abs(_velocities(model, frequencies, listed, wave, kind, reference_frequency, engine))
    row, column = np.nonzero(np.isfinite(velocity))
    mode = np.array(listed)[row]
    return Curve(frequencies[column], velocity[row, column], mode=mode, kind=kind, wave=wave, findings=model.findings)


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
