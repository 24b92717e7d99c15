"""A fit of whole records as it is saved: the traces and images beside their predictions."""

from typing import TYPE_CHECKING, Self

import numpy as np

from ..core.arrays import Floats
from ..methods import phase_shift
from ..records import Gather
from .base import Array, Saved
from .dispersion import DRAWN_TRACES, SavedCurve, SavedGather, SavedImage

if TYPE_CHECKING:  # they bring the whole fit with them, which reading results does not need
    from ..inversion import RecordFit
    from ..inversion.wavefield.comparison import Comparison

_MODES = range(4)
_IMAGE = (90, 130)  # frequencies and velocities
_SLOWER, _FASTER = 0.6, 2.0  # than the ground near the surface and at the resolved depth: an image's ends


def _on_scale(gather: Gather, data: Floats, observed: Gather) -> SavedGather:
    every = -(-gather.x.size // DRAWN_TRACES)
    scaled = data / np.maximum(np.abs(observed.data).max(axis=1, keepdims=True), 1e-300)
    return SavedGather.of(gather).model_copy(update={"data": scaled[::every], "dt": gather.dt})


class SavedComparison(Saved):
    """One source position beside its prediction, within the band that is compared."""

    observed: SavedGather
    """The record."""
    predicted: SavedGather
    """Each trace on the scale of the observed one."""
    observed_image: SavedImage
    """By phase shift."""
    predicted_image: SavedImage
    """Likewise."""
    frequency: Array
    """All that were tried, Hz."""
    left_over: Array
    """At each, the share of the energy that is not explained."""
    unexplained: float
    """The same over the band."""
    wave: str = "rayleigh"
    """Or `love`, for a shot across the line."""

    @classmethod
    def of(cls, shot: "Comparison", frequency: Floats, velocity: Floats) -> Self:
        observed, predicted = shot.observed, shot.predicted
        return cls(
            observed=_on_scale(observed, observed.data, observed),
            predicted=_on_scale(predicted, predicted.data, observed),
            observed_image=SavedImage.of(phase_shift(observed, frequency, velocity)),
            predicted_image=SavedImage.of(phase_shift(predicted, frequency, velocity)),
            frequency=shot.frequency,
            left_over=shot.left_over,
            unexplained=shot.unexplained,
            wave=shot.wave,
        )


class SavedFit(Saved):
    """How one profile explains its records."""

    band: tuple[float, float]
    """The frequencies at which the prediction stands above what it leaves over, Hz."""
    lateral: float
    """The standard deviation of phase velocity along the line, as a fraction."""
    modes: SavedCurve
    """The profile's first four modes of each wave that was fitted, over the band."""
    shots: list[SavedComparison]
    """Each source position and side."""

    @classmethod
    def of(cls, fit: "RecordFit") -> Self:
        modes, model, depth = fit.curve(_MODES), fit.profile.model, max(fit.profile.resolved_depth, 0.1)
        slowest = modes.velocity.min(initial=model.vs[model.top <= depth].min() if not len(modes) else np.inf)
        fastest = max(_FASTER * model.average_vs(depth), 1.1 * modes.velocity[modes.mode == 0].max(initial=slowest))
        frequency, velocity = np.linspace(*fit.band, _IMAGE[0]), np.geomspace(_SLOWER * slowest, fastest, _IMAGE[1])
        shots = [SavedComparison.of(shot, frequency, velocity) for shot in fit.shots]
        return cls(band=fit.band, lateral=fit.lateral, modes=SavedCurve.of(modes), shots=shots)
