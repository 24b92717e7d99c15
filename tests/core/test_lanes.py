import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundroll.core.lanes import WIDTH, below_zero, load, load_reals, root, store, store_reals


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


@numba.njit
def real_formula(values):
    out, a, b = np.empty(3 * WIDTH), load_reals(values, 0), load_reals(values, WIDTH)
    store_reals(out, 0, root(a * a + 1) / b - 2 * below_zero(a - b))
    store(out, WIDTH, WIDTH, a * load(values, 0, WIDTH) + 2j / b)
    return out


@given(st.integers(0, 10_000))
def test_real_lanes_stay_real_until_they_meet_a_complex_number(seed):
    a, b = values = np.random.default_rng(seed).normal(size=(2, WIDTH))
    wanted = [np.sqrt(a * a + 1) / b - 2 * (a < b), a * a, a * b + 2 / b]
    assert real_formula(values) == pytest.approx(np.concatenate(wanted), rel=1e-10)
