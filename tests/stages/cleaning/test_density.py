import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm.stages.cleaning import decompose
from eigenrhythm.stages.cleaning.density import LogCosh


@given(st.integers(1, 3000), st.sampled_from([1e-6, 1.0, 1e4]))
def test_the_likelihood_is_the_mean_of_the_samples(length, size):
    course = size * np.random.default_rng(length).laplace(size=length)
    assert LogCosh().log_lik(course) == pytest.approx(np.logaddexp(course, -course).mean(), 1e-13)


def test_the_components_are_those_of_picards_own_density(rng):
    sources = np.vstack([rng.laplace(size=(7, 6000)), rng.uniform(-1, 1, (3, 6000))])
    data = 1e-5 * rng.standard_normal((10, 10)) @ sources
    raw = mne.io.RawArray(data, mne.create_info(10, 120, "eeg"), verbose="error")
    ours = decompose._fitted(raw, 10)
    theirs = mne.preprocessing.ICA(10, method="picard", fit_params=ours.fit_params, rng=0)
    assert "fun" not in theirs.fit_params
    theirs.fit(raw, verbose="error")
    np.testing.assert_allclose(ours.unmixing_matrix_, theirs.unmixing_matrix_, atol=1e-9)
