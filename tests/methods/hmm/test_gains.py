"""Occupancy must not depend on a recording's gain, nor its gain on the occupancy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from eigenrhythm import HMMMAR, EigenrhythmWarning
from eigenrhythm.methods.hmm import decoding, prepare
from eigenrhythm.methods.hmm.gains import GainSearch
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.helpers import saved
from tests.methods.hmm.planted import decoded, loud_and_quiet, shared_noise

QUICK = {"n_starts": 2, "verbose": False}
TRAINING, PATH = loud_and_quiet(np.random.default_rng(0), 0.5)


@pytest.fixture(scope="module", params=["mar", "embedded", "envelope"])
def hmm(request):
    return HMMMAR(2, 4, observation=request.param, **QUICK).fit(TRAINING, 100)


@pytest.mark.parametrize(("share", "gain"), [(0, 1), (0.1, 1), (1, 1), (0.1, 3), (0.9, 0.3)])
def test_held_out_occupancy_at_other_proportions(hmm, rng, share, gain):
    loud, (data, path) = decoded(hmm, [TRAINING], [PATH])[0][1], loud_and_quiet(rng, share)
    assert hmm.dynamics(gain * data)["occupancy"][loud] == pytest.approx(path.mean(), abs=0.05)


@given(st.sampled_from([-15, -6, 0, 3, 6]), st.integers(300, 900))
def test_a_part_is_decoded_as_in_the_whole_in_any_unit(hmm, power, length):
    whole = hmm.predict_proba(TRAINING)[:, 20 : length - 50]
    part = hmm.predict_proba(10.0**power * TRAINING[:, :length])[:, 20:-50]
    assert np.abs(part - whole).mean() < 0.01


@pytest.mark.parametrize("observation", ["mar", "embedded"])
def test_a_group_with_other_proportions_and_gains(rng, observation):
    group = [loud_and_quiet(rng, share, n_samples=3000) for share in (0.1, 0.9, 0.5, 0.2)]
    recordings = [data * rng.uniform(0.2, 5, (2, 1)) for data, _ in group]
    paths = [path for _, path in group]
    hmm = HMMMAR(2, 4, observation=observation, **QUICK).fit_group(recordings, 100)
    loud = decoded(hmm, recordings, paths)[0][1]
    found = hmm.states_["recording_occupancy"][:, loud]
    np.testing.assert_allclose(found, np.mean(paths, axis=1), atol=0.03)
    assert hmm.dynamics(recordings[1])["occupancy"][loud] == pytest.approx(found[1].item())
    assert np.diff(hmm.models_["free_energy_history"]).max() < 1e-6


def test_the_settled_gains_maximise_the_likelihood(hmm):
    signal, fitted = as_signal(TRAINING[:, :1500], 100), saved(hmm)
    data = prepare.observed(signal, prepare.observation_of(fitted))[0] * [[1.2], [0.9]]
    signals = prepare.projected(fitted, data, signal.lengths)
    search, m = (
        GainSearch(decoding.decoder_of(fitted), *signals, "basis" in fitted),
        len(signals[0]),
    )

    def loss(logs):
        return -search.at(np.resize(np.exp(logs), m)).statistics.log_normaliser

    plain = minimize(loss, np.zeros(1 if search.tied else m), method="Powell")
    found = search.settled(search.at(np.ones(m))).gains
    np.testing.assert_allclose(found, np.resize(np.exp(plain.x), m), rtol=0.005)


def test_a_gain_that_the_data_cannot_decide_is_reported(rng):
    hmm = HMMMAR(2, 4, **QUICK).fit(TRAINING, 100)
    with pytest.warns(EigenrhythmWarning, match="two gains explain it equally well"):
        hmm.predict(8 * loud_and_quiet(rng, 0)[0])


def test_shared_noise_does_not_make_states_flicker(rng):
    data, path = shared_noise(rng, 3, 6000)
    hmm = HMMMAR(2, 4, **QUICK).fit(data, 100)
    truth = 100 * np.mean(np.diff(path) != 0)
    assert hmm.dynamics(data)["switching_rate"] == pytest.approx(truth, rel=0.2)
