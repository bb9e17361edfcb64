"""Which comparisons unequal lengths make unfair."""

from contextlib import nullcontext

import pandas as pd
import pytest

from eigenrhythm.analyses.statistics.workflow.lengths import require_equal_lengths
from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.formula import parse_formula

ROWS = pd.DataFrame(
    {
        "group": list("aaaabbbb"),
        "task": list("xxyyxxyy"),
        "age": range(8),
        "toy_count": [3, 1, 4, 1, 5, 9, 2, 6],
    }
)
DECLARED = {"toy_count": None, "toy_*_map": 30.0, "a*": None}
BY_GROUP, CROSSED = [180] * 4 + [60] * 4, [180, 180, 60, 60, 60, 60, 180, 180]


@pytest.mark.parametrize(
    ("formula", "seconds", "is_fair"),
    [
        ("toy_count ~ group", BY_GROUP, False),
        ("toy_count ~ group", [63] * 4 + [60] * 4, True),
        ("toy_count ~ task", BY_GROUP, True),
        ("toy_size ~ group", BY_GROUP, True),
        ("log(toy_size / toy_count) ~ age", BY_GROUP, False),
        ("age ~ toy_count", BY_GROUP, False),
        ("age ~ group", BY_GROUP, True),
        ("toy_count ~ group + task", CROSSED, True),
        ("toy_count ~ group * task", CROSSED, False),
        ("toy_link_map ~ group", BY_GROUP, True),
        ("toy_link_map ~ group", [180] * 4 + [20] * 4, False),
    ],
)
def test_a_bound_measure_needs_equal_lengths(formula, seconds, is_fair):
    with nullcontext() if is_fair else pytest.raises(NotEstimatedError, match="equal lengths"):
        require_equal_lengths(parse_formula(formula), ROWS, pd.Series(seconds), DECLARED, ["age"])
