"""The surface's flexibility: its motion under a unit load of one wavenumber and frequency."""

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.compiled import compiled, with_twin
from ...core.lanes import WIDTH, load, store_complex
from ..plain_stiffness import Layers, motion_under_load
from .sweeps import (
    ACROSS,
    DOWN,
    ROOM,
    UNKNOWN,
    last_reached,
    motion_below,
    shear_motion_below,
    shear_sweep_up,
    sweep_up,
)

_UNREACHED = 16.0  # e-folds of decay, from below which the ground returns no more than rounding does


def _media(omega: Complexes, layers: Floats, factor: Complexes) -> Complexes:
    """The squared wavenumbers of P and S waves, and the shear modulus: 3 × frequencies × layers."""
    _, vp, vs, density = layers
    squared = (omega[:, None] / factor) ** 2
    return np.array([squared / vp**2, squared / vs**2, density * (vs * factor) ** 2])


def plain_surface_flexibility(
    k: Floats, omega: Complexes, layers: Floats, factor: Complexes, loaded: int, force: int, motion: int
) -> Floats:
    """The twin of `surface_flexibility`. It solves K u = p for the whole ground, and keeps the surface's motion."""
    media = _media(omega, layers, factor)
    out = np.empty((omega.size, 2, k.size))
    for j in range(omega.size):
        ground = Layers(layers[0], *media[:, j])
        surface = motion_under_load(k, ground, force == ACROSS, loaded, UNKNOWN[force])[:, 0, UNKNOWN[motion]]
        out[j] = surface.real, surface.imag
    return out


@compiled
def _sweeps(
    k: Floats, thickness: Floats, media: Complexes, loaded: int, force: int, motion: int, work: Floats, out: Floats
) -> None:
    """By reciprocity, the surface is loaded along `motion`, and the top of layer `loaded` is watched along `force`."""
    for j in range(media.shape[1]):
        ka2, kb2, mu = media[0, j], media[1, j], media[2, j]
        for at in range(0, k.size, WIDTH):
            lanes = load(k, at)
            most = k[at + WIDTH - 1]
            last = last_reached(k[at], kb2, thickness, loaded, _UNREACHED)
            if force == ACROSS:
                watched = shear_sweep_up(lanes, most, last, thickness, kb2, mu, work)
                for i in range(loaded):
                    watched = shear_motion_below(work, i, watched)
            else:
                along, mixed, down = sweep_up(lanes, most, last, 0, thickness, ka2, kb2, mu, work)
                u, w = (mixed, down) if motion == DOWN else (along, mixed)
                for i in range(loaded):
                    u, w = motion_below(work, i, u, w)
                watched = w if force == DOWN else u
            store_complex(out, 2 * j * k.size + at, k.size, watched)


@with_twin(plain_surface_flexibility)
def surface_flexibility(
    k: Floats, omega: Complexes, layers: Floats, factor: Complexes, loaded: int, force: int, motion: int
) -> Floats:
    """The surface's displacement along the axis `motion`, for a unit load along `force` on top of layer `loaded`.

    Args:
        k: wavenumbers, rad/m. They ascend, and their count is a multiple of `WIDTH`.
        omega: angular frequencies, rad/s.
        layers: rows of thickness, Vp, Vs and density.
        factor: on the velocities, for damping: frequencies × layers.

    Returns:
        m/Pa, as frequencies × (real, imaginary) × wavenumbers.
    """
    thickness = layers[0]
    work = np.empty(ROOM * thickness.size)
    out = np.empty((omega.size, 2, k.size))
    _sweeps(k, thickness, _media(omega, layers, factor), loaded, force, motion, work, out)
    return out
