import tracemalloc

import mne
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot

import eigenrhythm
from eigenrhythm import HMMMAR, EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.mvar import centre, fit_mvar
from eigenrhythm.methods.hmm import decoding
from eigenrhythm.methods.hmm.settings import lag_sets
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.methods.hmm.planted import matched
from tests.simulated.states import FREQUENCIES, switching_mvar, three_states

QUICK = {"n_starts": 2, "verbose": False}
SIMULATED = three_states(np.random.default_rng(3), n_trials=30)
DATA = SIMULATED.data
SHORT = DATA[:6]


@pytest.fixture(scope="module")
def hmm():
    return HMMMAR(n_states=3, lags=range(1, 13), random_state=0, **QUICK).fit(DATA, sfreq=200)


@pytest.fixture(scope="module")
def labels(hmm):
    return matched(SIMULATED.path[:, 12:], hmm.predict(DATA).values[:, 12:])[0]


def raw_of(epochs, names=("C3", "C4")):
    info = mne.create_info(list(names), 200, "eeg")
    return mne.io.RawArray(1e-5 * np.hstack(epochs), info, first_samp=77, verbose="error")


def test_planted_states_are_found_in_new_data(hmm, labels):
    new = three_states(np.random.default_rng(4), n_trials=10)
    probability, path = hmm.predict_proba(new.data, sfreq=200), hmm.predict(new.data).values
    assert probability.dims == ("epoch", "time", "state")
    assert probability[:, :12].isnull().all()
    assert (path[:, :12] == -1).all()
    np.testing.assert_allclose(probability[:, 12:].sum("state"), 1)
    assert (path == labels[new.path])[:, 12:].mean() > 0.9
    assert (np.diff(hmm.states_["occupancy"]) <= 0).all()
    assert hmm.models_["agreement"].min() > 0.99


@pytest.mark.parametrize("method", ["multitaper", "parametric"])
def test_states_have_the_planted_rhythms_and_directions(hmm, labels, method):
    found = hmm.spectra(DATA, method=method, order=35).isel(state=labels)
    peaks = found["power"].sel(freq=slice(3, 40)).idxmax("freq")
    np.testing.assert_allclose(peaks, np.transpose([FREQUENCIES] * 2), atol=1)
    pdc = found["pdc"].mean("freq").values
    assert pdc[1, 1, 0] > 2 * pdc[1, 0, 1]
    assert pdc[2, 0, 1] > 2 * pdc[2, 1, 0]
    variance = found["power"].integrate("freq").weighted(found["duration"]).mean("state")
    np.testing.assert_allclose(variance, DATA.var(axis=(0, 2)), rtol=0.25)


def test_the_planted_event_is_found(hmm, labels):
    found = hmm.event_locked(DATA, 2.0, window=(-1.5, 1), baseline=(-1.5, -0.7), n_permutations=100)
    for state, time in ((labels[1], -0.05), (labels[2], 0.45)):
        at = found.sel(time=time, method="nearest").sel(state=state)
        assert at["occupancy_change"] > 0.2
        assert at["occupancy_p_value"] <= 0.05
    assert found["n_observations"] == 30
    assert found["map_change"][0].sel(time=0.45, method="nearest").idxmax("freq") == 18


def test_events_of_a_raw_and_of_epochs_are_on_their_own_clocks(hmm):
    options = {"window": (-1, 1), "baseline": (-1, -0.6), "n_permutations": 20}
    raw = raw_of(DATA[:8], "01")
    raw.annotations.append(raw.first_time + 4 * np.arange(1, 8), 0, "BAD boundary")
    with pytest.warns(EigenrhythmWarning, match=r"1 event\(s\) are left out"):
        continuous = hmm.event_locked(raw, [*(2 + 4 * np.arange(8)), 4], **options)
    epochs = mne.EpochsArray(DATA[:8], raw.info, tmin=-2, verbose="error")
    xr.testing.assert_allclose(continuous, hmm.event_locked(epochs, 0, **options))


def test_free_energy_chooses_states_and_lags_over_the_same_samples(rng):
    coefficients = np.zeros((2, 4, 1, 1))
    coefficients[:, 3] = [[[0.7]], [[-0.7]]]
    data = switching_mvar(rng, coefficients, np.tile(np.arange(1000) // 100 % 2, (6, 1)))
    hmm = HMMMAR([1, 2, 3], [[1, 2], [4], [4, 30]], **QUICK).fit(data, 100)
    assert (hmm.n_states_, hmm.lags_) == (2, [4])
    assert hmm.models_["free_energy"].shape == (3, 3)
    assert hmm.predict_proba(data)[:, 4:].notnull().all()
    found = np.sort(hmm.states_["coefficients"].values.ravel())
    np.testing.assert_allclose(found, [-0.7, 0.7], atol=0.05)


def test_one_state_is_least_squares_and_both_priors_prune(rng):
    truth = np.zeros((1, 3, 2, 2))
    truth[0, 0], truth[0, 2] = [[0.5, 0], [0.4, 0.3]], [[-0.3, 0], [0.2, -0.3]]
    data = switching_mvar(rng, truth, np.zeros((10, 1000), int))
    states = HMMMAR(1, 3, noise="full", **QUICK).fit(data, 100).states_.isel(state=0)
    plain = fit_mvar(centre(data) / data.std(axis=(0, 2), keepdims=True), 3, 100, 2)
    np.testing.assert_allclose(states["coefficients"], plain.channel_coefficients, atol=0.025)
    np.testing.assert_allclose(states["noise_cov"], plain.channel_noise_cov, atol=0.005)
    by_lag, by_link = states["lag_precision"].values, states["connection_precision"].values
    assert by_lag[1] > 10 * by_lag[[0, 2]].max()
    assert by_link[0, 1] > 10 * by_link[[0, 1, 1], [0, 0, 1]].max()


def test_clamped_connections_are_zero_or_global():
    def coefficients(connections, **options):
        fitted = HMMMAR(2, 4, connections=connections, n_starts=1, verbose=False, **options)
        return fitted.fit(SHORT, 200).states_["coefficients"].values

    own, cross = coefficients("self"), coefficients("cross")
    assert not own[..., [0, 1], [1, 0]].any()
    spelt_out = coefficients([["state", "zero"], ["zero", "state"]], tol=1e-8)
    np.testing.assert_allclose(coefficients("self", tol=1e-8), spelt_out, atol=0.01)
    plain = fit_mvar(centre(SHORT), 4, 200, 2).channel_coefficients
    np.testing.assert_allclose(np.einsum("klii->kli", cross - plain), 0, atol=1e-9)
    assert np.abs(cross[0] - cross[1]).max() > 0.1
    one_way = coefficients([["state", "zero"], ["global", "state"]])
    assert not one_way[..., 0, 1].any()
    assert one_way[0, :, 1, 0].tolist() == one_way[1, :, 1, 0].tolist() != [0] * 4


def test_envelopes_find_bursts_and_shared_noise_is_shared(rng):
    loud = np.arange(8000) // 200 % 2
    data = (1 + 3 * loud) * rng.standard_normal((3, 8000))
    hmm = HMMMAR(2, observation="envelope", noise="full", **QUICK).fit(data, 100)
    assert matched(loud, hmm.predict(data).values[0])[1] > 0.97
    assert hmm.lags_ == []
    assert np.ptp(hmm.states_["mean"].values, axis=0).min() > 1
    noise = HMMMAR(2, 4, shared_noise=True, **QUICK).fit(SHORT, 200).states_["noise_cov"].values
    np.testing.assert_array_equal(noise[0], noise[1])


def test_whole_brain_is_refused_at_once_and_both_ways_out_work(rng):
    data = rng.standard_normal((78, 2)) @ DATA[:10] + 0.1 * rng.standard_normal((10, 78, 800))
    with pytest.raises(EigenrhythmError, match=r"too large.*connections: self.*n_pca_components"):
        HMMMAR().fit_group([data, lambda: pytest.fail("read a second recording")], 200)
    reduced = HMMMAR(3, 12, n_pca_components=2, noise="full", **QUICK).fit(data, 200)
    assert reduced.states_["explained_variance"] > 0.98
    assert matched(SIMULATED.path[:10, 12:], reduced.predict(data).values[:, 12:])[1] > 0.85
    path = np.tile(np.arange(400) // 50 % 2, (4, 1))
    data = switching_mvar(rng, np.multiply.outer([[0.3], [-0.3]], np.eye(78)), path)
    own = HMMMAR(2, 6, connections="self", **QUICK).fit(data, 200)
    assert own.states_["coefficients"].shape == (2, 6, 78, 78)
    assert matched(path[:, 6:], own.predict(data).values[:, 6:])[1] > 0.99


def test_dependent_channels_are_modelled_in_their_subspace():
    data = np.array([[1, 0], [0, 1], [-1, -1]]) @ SHORT
    with pytest.warns(EigenrhythmWarning, match="only 2 independent signals"):
        hmm = HMMMAR(2, 4, noise="full", n_starts=1, verbose=False).fit(data, 200)
    assert hmm.states_["basis"].shape == (2, 3)
    with pytest.raises(EigenrhythmError, match="connections are not defined"):
        HMMMAR(2, 4, connections="cross").fit(data, 200)


@given(st.floats(-14, 4), st.floats(-14, 4), st.sampled_from([-1, 1]), st.booleans())
def test_units_signs_and_channel_order_change_nothing(first, second, sign, swap):
    changed = (SHORT[:3] + 5) * np.array([[10**first], [sign * 10**second]])
    found = [
        HMMMAR(2, 3, n_starts=1, verbose=False).fit(data, 200).predict_proba(data)
        for data in (SHORT[:3], changed[:, ::-1] if swap else changed)
    ]
    np.testing.assert_allclose(*found, atol=1e-6)


def test_a_raw_is_decoded_by_channel_name_around_its_bad_spans():
    raw = raw_of(SHORT)
    raw.annotations.append(raw.first_time + 10, 1, "BAD_noise")
    hmm = HMMMAR(3, 4, **QUICK).fit([raw, raw.copy().reorder_channels(["C4", "C3"])])
    np.testing.assert_allclose(*hmm.states_["recording_occupancy"])
    found = hmm.predict_proba(raw)
    assert np.flatnonzero(found[0, :, 0].isnull()).tolist() == [*range(4), *range(2000, 2204)]
    assert hmm.spectra(raw)["power"].attrs["units"] == "V^2/Hz"
    with pytest.raises(EigenrhythmError, match="C4 are bad or absent"):
        hmm.predict(raw.copy().pick("C3"))


def test_dynamics_of_a_known_path():
    path = np.array([-1, 0, 0, 0, 1, 1, 0, -1, 1, 1, 1, 1, 0])
    signal = as_signal([np.arange(7.0)[None], np.arange(6.0)[None]], 10)
    probability = np.where(path[:, None] < 0, np.nan, np.eye(3)[path])
    found = decoding.dynamics(decoding.Decoded(signal, probability, path))
    np.testing.assert_allclose(found["occupancy"], [5 / 11, 6 / 11, 0])
    np.testing.assert_allclose(found["lifetime"], [0.3, 0.3, np.nan])
    np.testing.assert_allclose(found["interval"], [0.3, 0.3, np.nan])
    assert found["switching_rate"] == pytest.approx(3 / 0.9)


@pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
def test_memory_does_not_grow_with_the_cohort():
    def peak(count):
        recordings = [lambda: np.random.default_rng(0).standard_normal((6, 8000))] * count
        tracemalloc.start()
        HMMMAR(2, 2, align_signs=True, max_iter=1, **QUICK).fit_group(recordings, 100)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(2)  # compiles
    assert peak(30) < 1.1 * peak(3)


def test_a_saved_fit_decodes_and_plots_alike(tmp_path):
    hmm = HMMMAR(3, {"max_lag": 9, "lapse": 2}, align_signs=True, **QUICK).fit(SHORT, 200)
    hmm.save(tmp_path / "fit.nc")
    loaded = eigenrhythm.load(tmp_path / "fit.nc")
    assert (loaded.n_states, loaded.lags) == (3, [1, 2, 4, 8, 9])
    xr.testing.assert_equal(loaded.states_, hmm.states_)
    flipped = SHORT * np.array([[1], [-1]])
    xr.testing.assert_allclose(loaded.predict_proba(flipped), hmm.predict_proba(SHORT))
    assert len(loaded.plot(SHORT).axes) == 12
    pyplot.close("all")


def test_doubtful_fits_are_reported(rng):
    with pytest.warns(EigenrhythmWarning) as caught:
        HMMMAR(3, 2, **QUICK).fit(rng.standard_normal((2, 3000)), 100)
    assert any("all but empty" in str(each.message) for each in caught)
    with pytest.warns(EigenrhythmWarning, match="Visits last .* noise: full"):
        HMMMAR(3, 4, **QUICK).fit(SHORT, 2000)
    with pytest.warns(EigenrhythmWarning, match="not converged"):
        HMMMAR(2, 2, max_iter=2, n_starts=1, verbose=False).fit(SHORT, 200)
    with pytest.warns(EigenrhythmWarning, match=r"1 segment\(s\) are no longer"):
        HMMMAR(1, 4, **QUICK).fit([SHORT[0], SHORT[1, :, :4]], 200)


def test_exponential_lags_follow_the_paper():
    assert lag_sets({"max_lag": 30, "lapse": 2, "offset": 1}) == [[2, 3, 5, 9, 17, 30]]
    assert lag_sets([{"max_lag": 4, "offset": 2}, range(1, 3)]) == [[3, 4], [1, 2]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_states": 0}, "at least 1"),
        ({"n_states": 2.5}, "whole number"),
        ({"lags": [0, 1]}, "at least 1"),
        ({"lags": []}, "at least 1"),
        ({"lags": "12"}, "whole number"),
        ({"lags": {"max_lag": 5, "offset": 5}}, "below max_lag"),
        ({"lags": {"order": 5}}, "take max_lag"),
        ({"connections": "some"}, "square matrix"),
        ({"connections": [["zero"]]}, "Every connection"),
        ({"connections": [["state"]]}, "one row and one column"),
        ({"connections": "self", "observation": "envelope"}, "no connections"),
        ({"noise": "diag"}, "diagonal or full"),
        ({"n_pca_components": 1.5}, "share of variance"),
        ({"tol": 0}, "positive"),
        ({"lags": [800]}, "longest good segment"),
        ({"n_states": 50}, "too little for 50"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(EigenrhythmError, match=message):
        HMMMAR(**options).fit(SHORT, 200)


def test_bad_data_and_calls_are_refused(hmm):
    sinusoid = np.sin(np.arange(4000) * np.pi / 10)[None]
    for call, message in [
        (lambda: HMMMAR().predict(SHORT), "not been fitted"),
        (lambda: HMMMAR().fit(sinusoid, 200), "exactly predictable"),
        (lambda: HMMMAR().fit_group({"a": SHORT, "b": SHORT[:, :1]}, 200), "Recording b.*2 chan"),
        (lambda: HMMMAR().fit_group([], 200), "no recordings"),
        (lambda: hmm.predict(SHORT, 100), "Resample"),
        (lambda: hmm.spectra(SHORT, method="welch"), "multitaper or parametric"),
        (lambda: hmm.spectra(SHORT, bandwidth=0), "bandwidth"),
        (lambda: hmm.event_locked(SHORT, 50), "No event can be used"),
        (lambda: hmm.event_locked(SHORT, [[2, 0, 1]]), "times in seconds"),
        (lambda: hmm.event_locked(SHORT, 2, baseline=(-3, 0)), "part of the window"),
    ]:
        with pytest.raises(EigenrhythmError, match=message):
            call()
