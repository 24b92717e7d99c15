"""The doubts that a fit of records earns."""

from collections.abc import Sequence

import numpy as np

from ...core.findings import doubt
from ...modeling import LayeredModel
from ..estimate import Estimate
from .appraisal import Appraisal
from .noise import SOUND
from .nuisance import PLACE
from .refining import Fit

_DIFFERENT = 0.08  # in time-averaged Vs
_UNEVEN = 0.12  # the standard deviation of phase velocity along the line
_MISPLACED = 0.25  # of their spacing
_MOSTLY = 0.8  # of the band
_SHARES = (0.25, 0.5)  # of the resolved depth, to which averages are compared


def _difference(model: LayeredModel, other: LayeredModel, resolved: float) -> tuple[float, float]:
    """The most by which their time-averaged Vs differ, and to which depth."""
    depths = [max(share * resolved, 0.1) for share in _SHARES]
    return max((abs(np.log(other.average_vs(depth) / model.average_vs(depth))), depth) for depth in depths)


def _judge_waves(fit: Fit, band: tuple[float, float]) -> None:
    spectra = fit.problem.spectra
    inside = (spectra.frequency.real >= band[0]) & (spectra.frequency.real <= band[1])
    wavelength = 2 * np.pi / fit.problem.wavenumber[inside]
    speed = wavelength * spectra.frequency.real[inside]
    spacing = np.median(np.diff(np.unique(spectra.along)))
    length = np.ptp(spectra.along)
    if np.median(wavelength) > length:
        doubt(
            "wavelengths-unmeasured",
            "The profile",
            f"The waves are about {np.median(wavelength):.3g} m long, which {length:.3g} m of geophones "
            "cannot measure. Check the geometry.",
        )
    if np.mean((speed > SOUND[0]) & (speed < SOUND[-1])) > _MOSTLY:
        doubt(
            "sound-in-air",
            "The profile",
            "The waves have the speed of sound throughout, so they may be the air wave.",
        )
    if fit.problem.sizes[PLACE] > _MISPLACED * spacing:
        doubt(
            "misplaced-receivers",
            "The profile",
            f"The geophones seem to be about {fit.problem.sizes[PLACE]:.2g} m from their stated places.",
        )


def judge_fit(
    fit: Fit,
    appraisal: Appraisal,
    estimates: Sequence[Estimate],
    resolved: float,
    band: tuple[float, float],
) -> None:
    """The first of `estimates` is the fit's own, and the rest are its rivals'."""
    model = estimates[0].model
    if appraisal.lateral > _UNEVEN:
        doubt(
            "uneven-ground",
            "The profile",
            f"The waves' speed varies by about {100 * appraisal.lateral:.0f} % along the line.",
        )
    _judge_waves(fit, band)
    for rival in estimates[1:]:
        difference, depth = _difference(model, rival.model, resolved)
        if difference > _DIFFERENT:
            doubt(
                "rival-ground",
                "The profile",
                f"Other ground fits about as well, with a Vs of {rival.model.average_vs(depth):.0f} m/s to "
                f"{depth:.3g} m in place of {model.average_vs(depth):.0f}. The intervals cover both.",
            )
            break
