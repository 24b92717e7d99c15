"""How far a grid's records will be from the exact ones, before it is run.

Each mode that the source excites arrives with the phase error that the grid gives it on its way to the receivers.
Across the line and in time that error has a closed form. In depth, where the surface and the interfaces are, it comes
from the eigenvalues of one column of the scheme.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Bools, Floats
from ..modeling import Ground, LayeredModel, Wavelet
from ..modeling.modal.theory import Modes, solve_modes
from .column import Column
from .grid import Grid
from .medium import build_medium
from .stencil import six_points, wavenumber_ratio

_MODES = 8


def _with_stiff_half_space(model: LayeredModel) -> LayeredModel:
    """Elastic, and with a half-space as fast as the fastest layer.

    Over a soft half-space the waves leak and are no modes. They are as hard on the grid as over a stiff one.
    """
    vs = model.vs.copy()
    vp = model.vp.copy()
    fastest = np.argmax(vs)
    if vs[-1] < vs[fastest]:
        vs[-1] = vs[fastest]
        vp[-1] = vp[fastest]
    return LayeredModel(model.thickness, vp, vs, model.density)


def _with_direct_wave(modes: Modes, model: LayeredModel, frequency: Floats, offsets: Floats) -> Modes:
    """With the half-space's SH wave as one more. Where no Love wave is trapped, that is all of the record."""
    speed = np.full((1, frequency.size), model.vs[-1])
    size = 1 / (model.density[-1] * speed**2 * np.sqrt(4 * np.pi**2 * frequency / speed * np.median(offsets)))
    kernel = np.zeros((1, *modes.kernels.shape[1:]))
    kernel[..., 1, -1] = 1.0  # it depends on the half-space's Vs alone
    direct = Modes(speed, speed, size, np.zeros_like(size), kernel, modes.wave)
    arrays = [np.concatenate(pair) for pair in zip(modes[:-1], direct[:-1], strict=True)]
    return Modes._make([*arrays, modes.wave])


@dataclass(frozen=True)
class Waves:
    """The modes of one flat model, sampled over the wavelet's band."""

    model: LayeredModel
    omega: Floats
    k: Floats
    group: Floats
    share: Floats  # of the records' energy
    distance: Floats  # travelled by that energy, as a root mean square
    wave: str
    trapped: Bools  # whether it is a mode

    @staticmethod
    def of(model: LayeredModel, wavelet: Wavelet, offsets: Floats, duration: float, wave: str, count: int) -> "Waves":
        """As they reach receivers at `offsets`, in m, within `duration`, in s. `wave` is "rayleigh" or "love".

        They are sampled at `count` frequencies.
        """
        elastic = _with_stiff_half_space(model)
        frequency = np.linspace(0.2 * wavelet.reference_frequency, wavelet.band_edge * 14 / 15, count)
        modes = solve_modes(elastic, frequency, _MODES, wave, step=1.03)
        if wave == "love":
            modes = _with_direct_wave(modes, model, frequency, offsets)
        found = np.isfinite(modes.phase)
        trapped = np.nonzero(found)[0] < _MODES
        f = np.broadcast_to(frequency, found.shape)[found]
        omega = 2 * np.pi * f
        k = omega / modes.phase[found]
        group = np.abs(modes.group[found])
        excitation = modes.excitation[found]

        loss = k * np.abs(modes.kernels[found][:, :2].sum(axis=1) @ model.damping)
        reach = np.minimum(offsets, group[:, None] * duration)  # what arrives after the record's end does not count
        decay = np.exp(-2 * np.minimum(loss[:, None] * offsets, 300)) * np.where(reach < offsets, 0.1, 1.0)
        energy = (f * np.abs(wavelet.spectrum(f)) * excitation)[:, None] ** 2 * decay + 1e-300
        energy /= energy.sum(axis=0)  # far traces count as much as near ones
        share = energy.sum(axis=1) / energy.sum()
        distance = np.sqrt((energy * reach**2).sum(axis=1) / energy.sum(axis=1))
        keep = share > 1e-5
        return Waves(
            model=elastic,
            omega=omega[keep],
            k=k[keep],
            group=group[keep],
            share=share[keep],
            distance=distance[keep],
            wave=wave,
            trapped=trapped[keep],
        )

    @property
    def leverage(self) -> Floats:
        """The misfit that each wave would add, for each unit of relative error in its wavenumber."""
        return np.asarray(np.sqrt(self.share) * self.k * self.distance)

    def across(self, dx: float, taps: tuple[float, ...]) -> Floats:
        """Each wave's phase error from the spacing along the line, in radians."""
        return (1 - wavenumber_ratio(taps, np.minimum(self.k * dx, np.pi))) * self.k * self.distance

    def in_time(self, dt: float) -> Floats:
        """Each wave's phase error from the time step, in radians."""
        return -((self.omega * dt) ** 2) / 24 * self.omega / self.group * self.distance

    def in_depth(self, narrow: Grid) -> Floats:
        """Each wave's phase error from the rows of a grid, in radians. Its columns do not matter."""
        column = Column(narrow, build_medium(Ground(self.model), narrow, self.wave == "love"), 0)
        omega = column.nearest_modes(self.k, self.omega)
        return np.asarray((self.omega - omega) / self.group * self.distance * self.trapped)

    def time_step_for(self, misfit: float) -> float:
        return float((misfit / np.sqrt(self.share @ self.in_time(1.0) ** 2)) ** (1 / 2))

    def misfit(self, errors: Floats) -> float:
        """The relative L2 misfit to expect, if the waves have these errors."""
        return float(np.sqrt(self.share @ np.minimum(errors**2, 2.0)))


def best_taps(columns: Sequence[Waves], dx: float) -> tuple[float, ...]:
    """Of the difference by x, for the wavenumbers that these waves have."""
    k = np.concatenate([waves.k for waves in columns])
    return six_points(k * dx, np.concatenate([waves.leverage for waves in columns]))
