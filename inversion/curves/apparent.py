"""The apparent velocity between two receivers, from the exact response to a blow.

Two receivers cannot tell the modes apart, nor those from the body waves near the source. Their phase lag is that of the
whole wavefield, which over soft ground beneath stiff may follow no mode at all.
"""

from functools import lru_cache

import numpy as np

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ...modeling.exact.sensitivity import BY_DENSITY, BY_THICKNESS, BY_VP, BY_VS
from ...records import Curve
from ..wavefield.forward import Materials, Response

_DAMPING = 0.02  # usual in soil. The lag depends on it only a little, through the modes' relative strengths.
_KERNELS = [BY_VP, BY_VS, BY_DENSITY, BY_THICKNESS]


def cycles_of(picks: Curve) -> Floats:
    """By how many periods the far receiver lags the near one; NaN for a pick that is no apparent velocity."""
    return (picks.far_offset - picks.near_offset) / picks.wavelength


@lru_cache(maxsize=64)
def _response(frequency: tuple[float, ...], offsets: tuple[float, float], reference: float, love: bool) -> Response:
    """It keeps its integration weights from one model to the next."""
    return Response(np.array(frequency, dtype=np.complex128), np.array(offsets), reference, True, "y" if love else "z")


def apparent_velocities(model: LayeredModel, picks: Curve) -> tuple[Floats, Floats]:
    """ln velocity, and its derivatives by ln (Vp, Vs, density, thickness), as points × 4 × layers.

    The whole number of cycles is taken from each pick, so a model must be right to within half a cycle. The model's
    velocities are those at the picks' middle frequency.
    """
    ground = Materials(model.thickness, model.vp, model.vs, model.density, np.full(len(model), _DAMPING))
    reference = float(np.exp(np.log(picks.frequency).mean()))
    observed = 2 * np.pi * cycles_of(picks)
    values = np.zeros(len(picks))
    kernels = np.zeros((len(picks), 4, len(model)))
    keys = list(zip(picks.near_offset.tolist(), picks.far_offset.tolist(), picks.wave.tolist(), strict=True))
    for near, far, wave in set(keys):
        own = np.flatnonzero([key == (near, far, wave) for key in keys])
        response = _response(tuple(picks.frequency[own].tolist()), (near, far), reference, wave == "love")
        (motion,) = response.of([ground])
        excess = np.angle(motion[:, 0] / motion[:, 1] * np.exp(-1j * observed[own]))
        values[own] = np.log(picks.velocity[own]) - excess / observed[own]
        of_phase = (response.derivatives(ground).by_ground[_KERNELS] / motion).imag
        kernels[own] = ((of_phase[..., 1] - of_phase[..., 0]) / observed[own]).transpose(2, 0, 1)
    return values, kernels


def within_reach(model: LayeredModel, picks: Curve) -> Floats:
    """Points × layers: the share of each derivative that the appraisal may count on.

    Weak echoes from deep layers put ripples on the lag, and noise can always be fitted with some. So a layer counts
    fully only above half of the longest wavelength, and not at all below the whole of it.
    """
    share = np.ones((len(picks), len(model)))
    if picks.is_apparent.any():
        share[picks.is_apparent] = np.clip(2 - 2 * model.top / picks.wavelength[picks.is_apparent].max(), 0, 1)
    return share
