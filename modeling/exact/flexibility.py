"""The surface's flexibility: its motion under a unit load of one wavenumber and frequency."""

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.compiled import compiled
from ...core.lanes import WIDTH, load, store_complex
from .sweeps import ACROSS, DOWN, ROOM, kept, last_reached, motion_below, shear_sweep_up, sweep_up

_UNREACHED = 16.0  # e-folds of decay, from below which the ground returns no more than rounding does


@compiled
def _sweeps(
    k: Floats, thickness: Floats, media: Complexes, loaded: int, force: int, motion: int, work: Floats, out: Floats
) -> None:
    """By reciprocity, the surface is loaded along `motion`, and the top of layer `loaded` is watched along `force`."""
    for j in range(media.shape[1]):
        ka2, kb2, mu = media[0, j], media[1, j], media[2, j]
        for at in range(0, k.size, WIDTH):
            lanes, most = load(k, at), k[at + WIDTH - 1]
            last = last_reached(k[at], kb2, thickness, loaded, _UNREACHED)
            if force == ACROSS:
                u = w = shear_sweep_up(lanes, most, last, thickness, kb2, mu, work)
                for i in range(loaded):
                    u = u * kept(work, i, 1)
            else:
                along, mixed, down = sweep_up(lanes, most, last, thickness, ka2, kb2, mu, work)
                u, w = (mixed, down) if motion == DOWN else (along, mixed)
                for i in range(loaded):
                    u, w = motion_below(work, i, u, w)
            store_complex(out, 2 * j * k.size + at, k.size, w if force == DOWN else u)


def surface_flexibility(
    k: Floats, omega: Complexes, layers: Floats, factor: Complexes, loaded: int, force: int, motion: int
) -> Floats:
    """At the surface, for a unit load on top of layer `loaded`: frequencies × (real, imaginary) × wavenumbers.

    `k` ascends, and its count is a multiple of `WIDTH`. `factor` is on the velocities: frequencies × layers.
    """
    thickness, vp, vs, density = layers
    squared = (omega[:, None] / factor) ** 2
    media = np.array([squared / vp**2, squared / vs**2, density * (vs * factor) ** 2])
    out = np.empty((omega.size, 2, k.size))
    _sweeps(k, thickness, media, loaded, force, motion, np.empty(ROOM * thickness.size), out)
    return out
