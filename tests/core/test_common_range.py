import numpy as np
import pytest

from eigenrhythm.core.common_range import common_bottom, common_top, reaches

NONE = np.nan


@pytest.mark.parametrize(
    ("edges", "top", "n_left_out"),
    [
        ([NONE] * 8 + [20, 22], 30, 2),
        ([NONE] * 7 + [20, 22, 23], 20, 0),
        ([NONE] * 5 + [11, 21, 22, 23, 24], 21, 1),
        ([40] * 9 + [28], 30, 0),
        ([NONE, 22], 22, 0),
    ],
)
def test_a_few_are_left_out_and_many_narrow_the_range(edges, top, n_left_out):
    assert common_top(edges, 30) == top
    assert (~reaches(edges, top)).sum() == n_left_out


def test_a_few_are_many_if_they_make_up_much_of_a_group():
    edges, is_patient = [NONE] * 17 + [20, 22, 23], np.arange(20) >= 15
    assert common_top(edges, 30, [is_patient, ~is_patient]) == 20
    assert common_top(edges, 30, [np.arange(20) % 2 == side for side in (0, 1)]) == 30


def test_high_passes_follow_the_same_rule():
    assert common_bottom([0] * 9 + [4], 2) == 2
    assert common_bottom([0] * 6 + [4] * 4, 2) == 4
