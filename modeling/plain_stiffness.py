"""The ground's dynamic stiffness in plain NumPy, for the twins of the layered kernels.

The stiffness matrix K gives the forces on the interfaces from their motion, at one wavenumber k and one frequency
(Kausel & Roësset 1981). The kernels use closed forms, and eliminate one layer at a time. Here each layer's matrix is
made from the waves that the layer can hold, and K is assembled whole.

With z down, the motion is u_x = −U sin(kx) and u_z = W cos(kx). The traction on a level plane is −T sin(kx) along x,
and N cos(kx) along z. A wave's potential f(z) obeys f″ = q² f, with q² = k² − ka² for a P wave and k² − kb² for an
S wave, where ka = ω / Vp and kb = ω / Vs. With g = 2k² − kb², and the shear modulus μ,

    P wave:    U = k f      W = f′       T = 2 μ k f′     N = μ g f
    SV wave:   U = f′       W = k f      T = μ g f        N = 2 μ k f′
    SH wave:   the motion across is f, and its traction is μ f′.

An interface has the two unknowns U and W, or for Love waves only one.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Complexes, Floats


class Layers(NamedTuple):
    """At one frequency, from the surface down. The last is the half-space. All but the thickness may be complex."""

    thickness: Any  # m
    ka2: Any  # 1/m²
    kb2: Any  # 1/m²
    mu: Any  # Pa


def tanh_over(square: Any, depth: Any) -> Any:
    """tanh(q depth) / q, from q²."""
    q = np.sqrt(square + 0j) + 1e-150
    return np.tanh(q * depth) / q


def _waves(k: Any, layers: Layers, love: bool, p_wave: tuple[Any, Any], s_wave: tuple[Any, Any]) -> Any:
    """On a plane where each wave has the given f and f′: wavenumbers × layers × (motions, then tractions) × waves."""
    mu = layers.mu
    fp, slope_p = p_wave
    fs, slope_s = s_wave
    if love:
        columns = [[fs, mu * slope_s]]
    else:
        g = 2 * k**2 - layers.kb2
        columns = [
            [k * fp, slope_p, 2 * mu * k * slope_p, mu * g * fp],
            [slope_s, k * fs, mu * g * fs, 2 * mu * k * slope_s],
        ]
    return np.stack([np.stack(np.broadcast_arrays(*column), axis=-1) for column in columns], axis=-1)


def _layer_matrices(k: Any, layers: Layers, love: bool) -> Any:
    """From the motion of each layer's top and base to the forces on them.

    Any f is a sum of cosh(qz) and sinh(qz) / q about the layer's middle. Both are divided by cosh(q thickness / 2).
    """
    p2 = k**2 - layers.ka2
    s2 = k**2 - layers.kb2
    tp = tanh_over(p2, layers.thickness / 2)
    ts = tanh_over(s2, layers.thickness / 2)
    motions = []
    forces = []
    for side in (-1, 1):  # the top, and the base
        even = _waves(k, layers, love, (1, side * p2 * tp), (1, side * s2 * ts))
        odd = _waves(k, layers, love, (side * tp, 1), (side * ts, 1))
        motion, traction = np.split(np.concatenate([even, odd], axis=-1), 2, axis=-2)
        motions.append(motion)
        forces.append(side * traction)
    return np.concatenate(forces, axis=-2) @ np.linalg.inv(np.concatenate(motions, axis=-2))


def _half_space_matrix(k: Any, half_space: Layers, love: bool) -> Any:
    """It holds only the waves that decay with depth, f = exp(−qz)."""
    p = np.sqrt(k**2 - half_space.ka2 + 0j)
    s = np.sqrt(k**2 - half_space.kb2 + 0j)
    motion, traction = np.split(_waves(k, half_space, love, (1, -p), (1, -s)), 2, axis=-2)
    return -traction @ np.linalg.inv(motion)


def element_matrices(k: Floats, layers: Layers, love: bool) -> Complexes:
    """Each layer's stiffness: wavenumbers × layers × forces × motions. The half-space's is padded with zeros."""
    above = Layers(*(values[:-1] for values in layers))
    half_space = Layers(*(values[-1:] for values in layers))
    last = _half_space_matrix(k[:, None], half_space, love)
    unknowns = last.shape[-1]
    padded = np.pad(last, ((0, 0), (0, 0), (0, unknowns), (0, unknowns)))
    return np.concatenate([_layer_matrices(k[:, None], above, love), padded], axis=1)


def ground_matrix(k: Floats, layers: Layers, love: bool) -> Complexes:
    """K, as wavenumbers × forces × motions, with the interfaces in order from the surface down."""
    elements = element_matrices(k, layers, love)
    unknowns = elements.shape[-1] // 2
    size = (elements.shape[1] + 1) * unknowns
    matrix = np.zeros((k.size, size, size), dtype=np.complex128)
    for i in range(elements.shape[1]):
        faces = slice(i * unknowns, (i + 2) * unknowns)
        matrix[:, faces, faces] += elements[:, i]
    return matrix[:, :-unknowns, :-unknowns]  # the half-space has no base


def motion_under_load(k: Floats, layers: Layers, love: bool, interface: int, unknown: int) -> Complexes:
    """The solution of K u = p, for a unit load p on one unknown: wavenumbers × interfaces × unknowns."""
    load = np.zeros((k.size, layers.thickness.size, 1 if love else 2))
    load[:, interface, unknown] = 1.0
    motion = np.linalg.solve(ground_matrix(k, layers, love), load.reshape(k.size, -1, 1))
    return np.asarray(motion.reshape(load.shape), dtype=np.complex128)


def surface_motion(k: Complexes, layers: Layers) -> Complexes:
    """U under a unit load along U, and W under one along W: wavenumbers × 2. The wavenumbers may be complex."""
    *above, below = np.moveaxis(element_matrices(k, layers, love=False), 1, 0)  # type: ignore[arg-type]
    stiffness = below[:, :2, :2]
    for layer in reversed(above):
        stiffness = layer[:, :2, :2] - layer[:, :2, 2:] @ np.linalg.solve(
            layer[:, 2:, 2:] + stiffness, layer[:, 2:, :2]
        )
    return np.asarray(np.diagonal(np.linalg.inv(stiffness), axis1=1, axis2=2))
