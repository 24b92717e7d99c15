import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundroll.core.lanes import WIDTH, load, root, store


@numba.njit
def formula(values, number):
    out, a, b = np.empty(2 * WIDTH), load(values, 0, WIDTH), load(values, 2 * WIDTH, WIDTH)
    store(out, 0, WIDTH, root(a) * (2 - b) / (a + number) + 1.0 / b - number * a / 3 + (0.5 + b * 2) - (a - 1j))
    return out


@given(st.integers(0, 10_000))
def test_arithmetic_is_numpys(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(4, WIDTH)) * 10.0 ** rng.integers(-4, 4, (4, WIDTH))
    (a, b), number = values[::2] + 1j * values[1::2], complex(*rng.normal(size=2))
    out = formula(values, number)
    wanted = np.sqrt(a) * (2 - b) / (a + number) + 1 / b - number * a / 3 + (0.5 + b * 2) - (a - 1j)
    assert out[:WIDTH] + 1j * out[WIDTH:] == pytest.approx(wanted, rel=1e-10)
