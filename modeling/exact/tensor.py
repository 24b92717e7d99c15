"""Which flexibility, under which Bessel function, makes each component of motion from each direction of force.

With n the unit vector from the source to the receiver, and integrals over k dk / 2π, the motion along a from a force
along b is

    z from z:  ∫ F_zz J₀             a from z:  −n_a ∫ F_xz J₁             z from b:  n_b ∫ F_zx J₁
    a from b:  δ_ab ∫ (F_yy + F_xx) / 2 J₀  +  (2 n_a n_b − δ_ab) ∫ (F_yy − F_xx) / 2 J₂

where F_yy is the flexibility of SH waves. For a line load J₀ and J₁ become cos and sin, and x and y do not mix.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats

_AXIS = {"x": 0, "y": 1}


class Term(NamedTuple):
    order: int  # of the Bessel function
    love: bool  # whether the flexibility is that of SH waves
    factor: float


def terms_of(direction: str, component: str, point: bool) -> list[Term]:
    if "z" in (direction, component):
        return [Term(int(direction != component), False, -1.0 if component != "z" else 1.0)]
    if not point:
        return [Term(0, direction == "y", 1.0)]
    return [Term(0, True, 0.5), Term(0, False, 0.5), Term(2, True, 0.5), Term(2, False, -0.5)]


def pattern(order: int, direction: str, component: str, heading: Floats) -> Floats | float:
    """The factor on the terms of one order. `heading` is n: x and y, by receiver."""
    if order == 0:
        return float(direction == component)
    if order == 1:
        return np.array(heading[_AXIS[component if direction == "z" else direction]])
    return np.array(2 * heading[_AXIS[direction]] * heading[_AXIS[component]] - float(direction == component))
