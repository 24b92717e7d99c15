"""How a fit of whole records is saved: the traces and images beside their predictions."""

from typing import TYPE_CHECKING, Self

import numpy as np

from ..core.arrays import Floats
from ..inversion.profile import Profile
from ..inversion.wavefield.comparison import Comparison
from ..methods import phase_shift
from ..records import Curve
from .base import Array, Saved
from .dispersion import StoredCurve, StoredGather, StoredImage
from .thinning import on_one_scale

if TYPE_CHECKING:  # it brings the modal solver with it, which reading results does not need
    from ..inversion import RecordFit

_MODES = range(4)
_IMAGE_FREQUENCIES = 90
_IMAGE_VELOCITIES = 130
_SLOWER = 0.6  # than the slowest wave: the low end of an image
_FASTER = 2.0  # than the average Vs to the resolved depth: its high end


def _image_velocities(profile: Profile, modes: Curve) -> Floats:
    """m/s. Ground that traps no mode has its slowest layer in place of its slowest wave."""
    model = profile.model
    depth = max(profile.resolved_depth, 0.1)
    slowest = modes.velocity.min() if len(modes) else model.vs[model.top <= depth].min()
    fundamental = modes.velocity[modes.mode == 0].max(initial=slowest)
    fastest = max(_FASTER * model.average_vs(depth), 1.1 * fundamental)
    return np.geomspace(_SLOWER * slowest, fastest, _IMAGE_VELOCITIES)


class SavedComparison(Saved):
    """One source position beside its prediction, within the band that is compared, and the images of both. In
    Python, its `.comparison` is as in `RecordFit.shots`."""

    observed: StoredGather
    """The record."""
    predicted: StoredGather
    """Each trace on the scale of the observed one."""
    observed_image: StoredImage
    """By phase shift."""
    predicted_image: StoredImage
    """Likewise."""
    frequency: Array
    """All that were tried, Hz."""
    left_over: Array
    """At each, the share of the energy that is not explained."""
    unexplained: float
    """The same over the band."""
    wave: str
    """`rayleigh`; or `love`, for a shot across the line."""
    source_shift: float = 0.0
    """How far along the line the source was found from its stated place, m."""

    @classmethod
    def of(cls, shot: Comparison, frequency: Floats, velocity: Floats) -> Self:
        """With images at these frequencies, Hz, and velocities, m/s."""
        return cls(
            **on_one_scale(shot)._asdict(),
            observed_image=phase_shift(shot.observed, frequency, velocity),
            predicted_image=phase_shift(shot.predicted, frequency, velocity),
            wave=shot.wave,
        )

    @property
    def comparison(self) -> Comparison:
        """The object that was saved."""
        return Comparison(
            self.observed, self.predicted, self.frequency, self.left_over, self.unexplained, self.source_shift
        )


class SavedFit(Saved):
    """How one profile explains its records."""

    band: tuple[float, float]
    """The frequencies at which the prediction stands above what it leaves over, Hz."""
    lateral: float
    """The standard deviation of phase velocity along the line, as a fraction."""
    modes: StoredCurve
    """The profile's first four modes of each wave that was fitted, over the band."""
    shots: list[SavedComparison]
    """Each source position and side."""
    source_depth: float = 0.0
    """How deep the sources were found, m."""

    @classmethod
    def of(cls, fit: "RecordFit") -> Self:
        modes = fit.curve(_MODES)
        frequency = np.linspace(*fit.band, _IMAGE_FREQUENCIES)
        velocity = _image_velocities(fit.profile, modes)
        shots = [SavedComparison.of(shot, frequency, velocity) for shot in fit.shots]
        return cls(band=fit.band, lateral=fit.lateral, modes=modes, shots=shots, source_depth=fit.source_depth)
