import numpy as np
import pytest

from groundroll.records import Curve, DispersionImage, Gather, InputError


def test_a_gather_is_a_frozen_copy():
    data = np.ones((2, 5))
    gather = Gather(data, 0.1, -0.1, [3, 4], source_x=5)
    data[0, 0] = 7
    assert gather.data[0, 0] == 1
    assert gather.offset.tolist() == [2, 1]
    assert gather.window(0, 0.2).time == pytest.approx([0, 0.1, 0.2])
    with pytest.raises(ValueError, match="read-only"):
        gather.data[0, 0] = 2


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Gather([[0, np.nan]], 1, 0, [0]), "sample 2 of channel 1"),
        (lambda: Gather([[0, 1]], 0, 0, [0]), "dt must be"),
        (lambda: Gather([[0, 1]], 1, 0, [0, 1]), "x has 2 values"),
        (lambda: Curve([1], [-5]), "velocity must be"),
        (lambda: Curve([1], [5], mode=0.5), "mode is 0.5"),
        (lambda: Curve([1], [5], wave="raleigh"), "Did you mean 'rayleigh'"),
        (lambda: DispersionImage([2, 1], [1], [[1], [1]]), "ascending"),
    ],
)
def test_bad_values_are_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
