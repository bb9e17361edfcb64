import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm.core.rank import estimate_rank


@given(st.integers(5, 24), st.sampled_from([np.float32, np.float64]))
def test_rank_is_found_whatever_the_units(rank, dtype):
    rng = np.random.default_rng(rank)
    mixing = np.linalg.qr(rng.standard_normal((24, rank)))[0] * np.logspace(0, -2, rank)
    data = 10.0 ** rng.uniform(-14, 2, (24, 1)) * (mixing @ rng.standard_normal((rank, 3000)))
    assert estimate_rank(np.cov(data.astype(dtype))) == rank


def test_rank_survives_sixteen_bit_rounding(rng):
    data = 1000 * rng.standard_normal((19, 5000))
    assert estimate_rank(np.cov(np.round(data - data.mean(axis=0)))) == 18


def test_one_huge_artefact_does_not_lower_the_rank(rng):
    data = rng.standard_normal((30, 5000)) + 2000 * rng.standard_normal(5000)
    assert estimate_rank(np.cov(data)) == 30
