"""Fit the top rows of the differences in depth, and compare the result with the table in fdsim/stencil.py.

The table has 28 numbers. Summation by parts and exactness for parabolas leave three of them free. Those are chosen to
give Rayleigh waves the least error in velocity, without shortening the stable time step.
"""

import numpy as np
from scipy import linalg, optimize

from groundroll.fdsim import stencil

ROWS, TOP = 80, stencil.SURFACE_ROWS
VP_OVER_VS = (1.6, 2.2, 4, 10)
PHASES = np.array([0.35, 0.45, 0.6, 0.8])  # the wavenumber times the row's size
SHORTEST = 7 / 3  # the same, as the interior's differences see the shortest wave


def operators(table):
    """The two differences, each times its rows' weights; those weights; and the extrapolation to the surface."""
    to_half = sum(tap * np.eye(ROWS, k=n - 1) for n, tap in enumerate(stencil.INTERIOR))
    to_half[:TOP, :TOP] = table[:TOP]
    whole, half = np.pad(table[TOP : TOP + 2], ((0, 0), (0, ROWS - TOP)), constant_values=1)
    to_surface = np.pad(table[-1], (0, ROWS - TOP))
    to_whole = -to_half.T
    to_whole[0] -= to_surface
    return to_half, to_whole, whole, half, to_surface


def inexactness(table):
    to_half, to_whole, whole, half, to_surface = operators(table)
    z = np.arange(ROWS, dtype=float)
    errors = []
    for power in range(3):
        curve = np.polynomial.Polynomial.basis(power)
        errors += [*(to_half @ curve(z) - half * curve.deriv()(z + 0.5))[:TOP]]
        errors += [*(to_whole @ curve(z + 0.5) - whole * curve.deriv()(z))[:TOP]]
        errors.append(to_surface @ curve(z + 0.5) - curve(0))
    return np.array(errors)


def frequencies(table, k, vp):
    """Of the modes of a half-space whose Vs, density and row size are 1."""
    to_half, to_whole, whole, half, _ = operators(table)
    zero, one = np.zeros((ROWS, ROWS)), np.eye(ROWS)
    exx = np.hstack([zero, -k * one])
    ezz = np.hstack([to_half / half[:, None], zero])
    exz = np.hstack([k * one, to_whole / whole[:, None]])
    both = exx + ezz
    energy = vp**2 * both.T * half @ both - 2 * (exx.T * half @ ezz + ezz.T * half @ exx) + exz.T * whole @ exz
    return np.sqrt(np.abs(linalg.eigvalsh(energy, np.diag(np.append(whole, half)))))


def velocity_errors(table):
    def rayleigh(vp):
        return optimize.brentq(lambda c: (2 - c**2) ** 2 - 4 * np.sqrt((1 - c**2) * (1 - (c / vp) ** 2)), 0.5, 0.999)

    return np.array([[frequencies(table, k, vp)[0] / k / rayleigh(vp) - 1 for k in PHASES] for vp in VP_OVER_VS])


def stiffening(table):
    """The highest frequency, over that of the interior."""
    cases = [(k, vp) for k in (0.5, SHORTEST) for vp in (1.5, 10)]
    return np.array([frequencies(table, k, vp)[-1] / vp / np.hypot(k, SHORTEST) for k, vp in cases])


if __name__ == "__main__":
    np.set_printoptions(precision=3, suppress=True)
    used = stencil.CLOSURE
    units = np.eye(used.size).reshape(-1, *used.shape)
    free = linalg.null_space(np.array([inexactness(unit) - inexactness(0 * unit) for unit in units]).T)

    def table_of(steps):
        return used + (free @ steps).reshape(used.shape)

    def residuals(steps):
        table = table_of(steps)
        return np.append(velocity_errors(table) / PHASES**3 * 100, 30 * np.maximum(stiffening(table) - 1, 0))

    fitted = table_of(optimize.least_squares(residuals, np.zeros(free.shape[1]), max_nfev=20).x)
    for name, table in {"in use": used, "fitted": fitted}.items():
        print(f"{name}: inexact by {np.abs(inexactness(table)).max():.0e}; stiffening {stiffening(table).max():.3f}")
        print(table, "errors in velocity, in thousandths:", 1000 * velocity_errors(table), sep="\n")
