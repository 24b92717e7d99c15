import time

import numpy as np
import pytest

from groundroll.core.arrays import frozen, handed_over
from groundroll.core.findings import holding, note
from groundroll.core.sharing import SharedWork, shared, sharing


def counted():
    calls = []

    @shared
    def total(values):
        calls.append(values)
        note("summed", "It was summed.")
        time.sleep(0.01)
        return values.sum()

    return total, calls


def test_equal_arguments_share_the_result_the_findings_and_the_time():
    total, calls = counted()
    work = SharedWork()
    for values, wanted in ((np.arange(4.0), 6), (np.arange(4.0), 6), (np.ones(4), 4)):
        with sharing(work), holding() as findings:
            assert total(values) == wanted
        assert [finding.code for finding in findings] == ["summed"]
    assert len(calls) == 2
    assert work.seconds_saved >= 0.01


def test_nothing_is_kept_outside_a_block():
    total, calls = counted()
    with holding():
        with sharing(SharedWork()):
            total(np.ones(3))
        total(np.ones(3))
        total(np.ones(3))
    assert len(calls) == 3


@pytest.mark.parametrize("kind", ["writable", "a read-only view"])
def test_an_array_that_can_still_change_is_copied(kind):
    values = np.zeros(3)
    kept = frozen(values if kind == "writable" else handed_over(values[:]), "values")
    values[0] = 1
    assert kept[0] == 0


def test_a_final_array_is_not_copied():
    values = handed_over(np.zeros(3))
    assert frozen(values, "values") is values
