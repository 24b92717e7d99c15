"""One row's step for the springs around voids. rim.py says what they are, and the equations are in plain.py."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...core.compiled import inner
from .layout import MECHANISMS, Singles


class Springs(NamedTuple):
    """The springs and the velocities that they pull on are both in order of rows."""

    first_spring: Ints  # of each row, and one more
    stretch_start: Ints  # these three are as in `Points`, and give each spring's stretch in one time step
    stretch_cell: Ints
    stretch_weight: Singles
    loss: Singles  # springs × relaxations
    state: Singles  # springs × (tension, and a memory variable for each relaxation)
    first_pulled: Ints  # of each row, and one more
    pulled: Ints  # the index of each in the fields
    pull_start: Ints  # these three give each velocity's change in one time step, from the tensions
    pull_spring: Ints
    pull_weight: Singles


@inner
def stretch_row(fields: Singles, springs: Springs, rates: Singles, row: int) -> None:
    for n in range(springs.first_spring[row], springs.first_spring[row + 1]):
        stretched = np.float32(0.0)
        for j in range(springs.stretch_start[n], springs.stretch_start[n + 1]):
            stretched += springs.stretch_weight[np.uint64(j)] * fields[np.uint64(springs.stretch_cell[np.uint64(j)])]
        elastic = stretched
        for m in range(MECHANISMS):
            change = rates[m] * (stretched - springs.state[n, 1 + m])
            elastic -= springs.loss[n, m] * (springs.state[n, 1 + m] + np.float32(0.5) * change)
            springs.state[n, 1 + m] += change
        springs.state[n, 0] += elastic


@inner
def pull_row(fields: Singles, springs: Springs, row: int) -> None:
    for n in range(springs.first_pulled[row], springs.first_pulled[row + 1]):
        change = np.float32(0.0)
        for j in range(springs.pull_start[n], springs.pull_start[n + 1]):
            change += springs.pull_weight[np.uint64(j)] * springs.state[np.uint64(springs.pull_spring[np.uint64(j)]), 0]
        fields[springs.pulled[n]] += change
