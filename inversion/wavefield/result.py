"""The result of fitting records."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.display import Facts, brief, counted, span
from ...modeling import LayeredModel
from ...modeling.ground.attenuation import dispersion_exponent
from ...modeling.ground.layers import MAX_DAMPING
from ...modeling.modal.theory import solve_modes
from ...records import Curve
from ..estimate import Z90
from ..profile import Profile
from .comparison import Comparison

_CURVE_STEP = 0.015  # in ln f


def damping_band(model: LayeredModel, covariance: Floats) -> tuple[Floats, Floats]:
    """Each layer's 90 % interval for damping. `covariance` is as in `RecordFit`."""
    factor = np.exp(Z90 * np.sqrt(np.diag(covariance)[-len(model) :]))
    return model.damping / factor, np.minimum(model.damping * factor, MAX_DAMPING)


def mode_kernels(
    model: LayeredModel, frequency: Floats, mode: int, wave: str, reference: float
) -> tuple[Floats, Floats]:
    """A mode's phase velocity, and the derivatives of its logarithm by those of `RecordFit.covariance`.

    Both are NaN where the mode does not exist.
    """
    solved = solve_modes(model, frequency, mode + 1, wave, reference)
    by_vp, by_vs, by_density, by_thickness = solved.kernels[mode].transpose(1, 0, 2)
    by_damping = (by_vp + by_vs) * np.outer(np.log(frequency / reference), dispersion_exponent(model.damping))
    return solved.phase[mode], np.hstack([by_vs, by_vp, by_density, by_thickness, by_damping])


@brief
@dataclass(frozen=True, eq=False)
class RecordFit:
    """Ground that explains some shot records.

    Attributes:
        profile: with damping in its model. It has no picks, and its misfit is the root of `unexplained`.
        reference_frequency: Hz, at which its velocities hold.
        band: the frequencies at which the prediction stands above what it leaves over, Hz.
        shots: each source position beside its prediction.
        scatter: the share of the energy that is left over where the waves are clearest.
        lateral: the standard deviation of phase velocity along the line, as a fraction.
        covariance: of the logarithms of Vs, Vp, density, thickness and damping, in that order and each by layer.
        source_depth: m. It is 0 unless the records clearly show that the sources were buried.
    """

    profile: Profile
    reference_frequency: float
    band: tuple[float, float]
    shots: tuple[Comparison, ...]
    scatter: float
    lateral: float
    covariance: Floats
    source_depth: float = 0.0

    def _facts(self) -> Facts:
        explained = f"{100 * (1 - self.unexplained):.0f} % of the signal, {span(self.band, 'Hz')}"
        return self.profile._facts() | {"records": counted(len(self.shots), "source position"), "explains": explained}

    @property
    def unexplained(self) -> float:
        """The share of the records' weighted energy that is left over."""
        return float(np.mean([shot.unexplained for shot in self.shots]))

    def damping_band(self) -> tuple[Floats, Floats]:
        """Each layer's 90 % interval for damping."""
        return damping_band(self.profile.model, self.covariance)

    def curve(self, modes: Iterable[int] = (0,)) -> Curve:
        """The profile's modes over the band, where they exist, with the uncertainty that they inherit: Rayleigh for
        vertical shots, and Love for those across the line."""
        waves = sorted({shot.wave for shot in self.shots}, reverse=True)
        curve = Curve.join(self._curve(sorted(set(modes)), wave) for wave in waves)
        return curve.with_findings(self.profile.findings)

    def _curve(self, wanted: list[int], wave: str) -> Curve:
        model = self.profile.model
        count = int(np.log(self.band[1] / self.band[0]) / _CURVE_STEP) + 2
        frequency = np.geomspace(*self.band, count).round(3)
        parts = []
        for mode in wanted:
            velocity, kernels = mode_kernels(model, frequency, mode, wave, self.reference_frequency)
            exists = np.isfinite(velocity)
            log_std = np.sqrt(np.sum(kernels[exists] @ self.covariance * kernels[exists], axis=1))
            parts.append(Curve(frequency[exists], velocity[exists], log_std * velocity[exists], mode, wave=wave))
        return Curve.join(parts)
