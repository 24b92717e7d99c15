import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundroll.core.lanes import (
    SINGLE_WIDTH,
    WIDTH,
    below_zero,
    load,
    load_complex,
    neighbours,
    root,
    splat,
    store,
    store_complex,
)


@numba.njit
def formula(values, number):
    out, a, b = np.empty(2 * WIDTH), load_complex(values, 0, WIDTH), load_complex(values, 2 * WIDTH, WIDTH)
    store_complex(out, 0, WIDTH, root(a) * (2 - b) / (a + number) + 1.0 / b - number * a / 3 + (0.5 + b * 2) - (a - 1j))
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
    out, a, b = np.empty(3 * WIDTH), load(values, 0), load(values, WIDTH)
    store(out, 0, root(a * a + 1) / b - 2 * below_zero(a - b))
    store_complex(out, WIDTH, WIDTH, a * load_complex(values, 0, WIDTH) + 2j / b)
    return out


@given(st.integers(0, 10_000))
def test_real_lanes_stay_real_until_they_meet_a_complex_number(seed):
    a, b = values = np.random.default_rng(seed).normal(size=(2, WIDTH))
    wanted = [np.sqrt(a * a + 1) / b - 2 * (a < b), a * a, a * b + 2 / b]
    assert real_formula(values) == pytest.approx(np.concatenate(wanted), rel=1e-10)


@numba.njit
def single_formula(values):
    out = np.empty(SINGLE_WIDTH, np.float32)
    here = load(values, SINGLE_WIDTH)
    left2, left, right, right2 = neighbours(load(values, 0), here, load(values, 2 * SINGLE_WIDTH))
    store(out, 0, (right - left) * splat(3.0) + 0.5 * left2 - right2 / (here * here + 1))
    return out


def test_float32_lanes_and_their_neighbours():
    values = np.random.default_rng(0).normal(size=3 * SINGLE_WIDTH).astype(np.float32)
    left2, left, here, right, right2 = (values[SINGLE_WIDTH + n : 2 * SINGLE_WIDTH + n] for n in range(-2, 3))
    wanted = (right - left) * 3 + 0.5 * left2 - right2 / (here * here + 1)
    assert single_formula(values) == pytest.approx(wanted, abs=1e-5)


def test_a_vector_is_not_read_from_an_array_with_gaps():
    with pytest.raises(numba.TypingError, match="contiguous"):
        single_formula(np.zeros(6 * SINGLE_WIDTH, np.float32)[::2])
