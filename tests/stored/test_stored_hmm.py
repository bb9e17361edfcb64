"""An HMM-MAR of each released format, which each later release must open. Never regenerate them."""

from pathlib import Path

import numpy as np
import pytest

import eigenrhythm


def test_an_hmm_of_format_1():
    hmm = eigenrhythm.load(Path(__file__).with_name("hmm-format-1.nc"))
    assert (hmm.n_states_, hmm.lags_, hmm.align_signs) == (3, [1, 2, 4, 8, 9], True)
    assert hmm.models_["free_energy"].item() == pytest.approx(9596.492338)
    assert hmm.signs_["flips"].sel(recording="b").values.tolist() == [1, -1]
    assert hmm.states_["coefficients"][0, 0, 0, 1] == pytest.approx(0.29827104)
    t = np.arange(60)
    x = np.array([np.sin(0.4 * t) + 0.3 * np.cos(t**2), np.cos(0.5 * t) + 0.3 * np.sin(t**2)])
    np.testing.assert_allclose(
        hmm.predict_proba(x).mean("time"), [[0.17154091, 0.81744227, 0.01101683]], atol=1e-7
    )
