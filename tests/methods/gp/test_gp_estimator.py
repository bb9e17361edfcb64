from dataclasses import replace

import mne
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz

import eigenrhythm
from eigenrhythm import EigenrhythmError, EigenrhythmWarning, GPDecomposition
from eigenrhythm.methods.gp.fitted import fit_kernels
from eigenrhythm.methods.gp.kernels import Kernel
from eigenrhythm.methods.gp.settings import checked_settings
from eigenrhythm.methods.gp.workflow.tables import phenotype_row
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate.signals import oscillator
from tests.helpers import examples
from tests.methods.gp import plain
from tests.methods.gp.plain import KERNELS, VARIANCES

NAMES = ["oscillator", "second_order", "first_order", "residual"]


@pytest.fixture(scope="module")
def truth():
    return plain.planted(np.random.default_rng(6), (12, 24_000))


@pytest.fixture(scope="module")
def data(truth):
    return truth.sum(axis=0)


@pytest.fixture(scope="module")
def gp(data):
    return GPDecomposition().fit(data, sfreq=120)


def raw_of(data, types="eeg"):
    return mne.io.RawArray(data, mne.create_info(len(data), 120, types), verbose="error")


def test_the_planted_model_and_components_are_found(gp, data, truth):
    found, parts = gp.components_, gp.transform(data, sfreq=120)
    assert list(parts) == NAMES
    assert found["frequency"][0] == pytest.approx(10, abs=0.05)
    assert found["decay_time"][0] == pytest.approx(0.3, rel=0.08)
    assert found["variance"][0] == pytest.approx(1, rel=0.05)
    assert found["variance"][1:3].sum() == pytest.approx(1.3, rel=0.1)
    epochs = truth.reshape(4, -1, 240).var(axis=2).mean(axis=1)
    assert found["variance_share"][0] == pytest.approx(epochs[0] / epochs.sum(), abs=0.01)
    assert gp.goodness_of_fit_ < 0.1
    np.testing.assert_allclose(parts.to_array().sum("variable"), data, atol=1e-12)
    best = plain.dense_posterior(KERNELS, VARIANCES, 120, data[:, :1500])[0]
    ours = gp.transform(data[:, :1500])["oscillator"].values
    assert (ours - truth[0, :, :1500]).std() < 1.01 * (best - truth[0, :, :1500]).std()


def test_the_goodness_of_fit_is_equation_6(gp):
    measured = toeplitz(gp.autocovariance_["measured"])
    modelled = toeplitz(gp.autocovariance_["modelled"].sum("component"))
    assert gp.goodness_of_fit_ == pytest.approx(
        abs(measured - modelled).sum() / abs(measured).sum()
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "header", "edge", "tolerance"),
    [
        ("none", 0, 0, 0.1),
        ("none", 1, 0, 0.1),
        ("mne", 1, 0.6, 0.1),
        ("mne", 0, 0.6, 0.25),
        ("amplifier", 1, 1, 0.1),
        ("butterworth", 0, 1.1, 0.25),
    ],
)
def test_no_high_pass_shortens_an_integrator(design, header, edge, tolerance, rng):
    kernels = [KERNELS[0], Kernel("first_order", 0.15), KERNELS[3]]
    data = plain.planted(rng, (12, 24_000), 120, kernels, [1, 2, 0.2]).sum(axis=0)
    signal = replace(as_signal(plain.HIGH_PASSES[design](data), 120), highpass=header)
    fit = fit_kernels([signal], checked_settings([(6, 15)], [1], 2, 50))
    assert fit["decay_time"][1] == pytest.approx(0.15, rel=tolerance)
    assert fit["highpass_edge"] == pytest.approx(edge, abs=0.12)
    assert fit["goodness_of_fit"] < 0.07


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [([(15, 30), (3, 8), (8, 15)], [21, 5, 10]), ([(3, 30)] * 3, [10, 5, 21])],
)
def test_several_oscillators_follow_their_ranges_or_else_their_strength(ranges, expected, rng):
    rhythms = [
        size * oscillator(rng, f, 0.3, 120, (4, 12_000))
        for f, size in ((5, 1), (10, 1.5), (21, 0.6))
    ]
    gp = GPDecomposition(ranges, [1]).fit(sum(rhythms) + rng.standard_normal((4, 12_000)), 120)
    names = ["oscillator", "oscillator_2", "oscillator_3"]
    assert gp.components_["frequency"].sel(component=names).values == pytest.approx(
        expected, abs=0.2
    )


@pytest.mark.slow
def test_doubtful_oscillators_are_flagged(data, rng):
    def flags(values, *ranges):
        return GPDecomposition(ranges).fit(values, sfreq=120).components_["flag"].values.tolist()

    assert flags(data, (6, 15))[0] == ""
    assert flags(data, (11, 15))[0] == "frequency at limit"
    assert flags(rng.standard_normal((4, 12_000)), (6, 15))[0] in (
        "weak",
        "absent",
        "frequency at limit",
    )
    close = sum(oscillator(rng, f, 0.3, 120, (12, 24_000)) for f in (9.6, 10.4))
    assert "shared peak" in flags(close, (6, 15), (6, 15))[:2]


@pytest.fixture(scope="module")
def short():
    data = plain.planted(np.random.default_rng(1), (4, 2400)).sum(axis=0)
    return data, GPDecomposition(integrators=[1]).fit(data, sfreq=120)


@pytest.mark.slow
@given(st.integers(-15, 6), st.permutations(range(4)), st.sampled_from([-1, 1]))
def test_units_order_sign_and_offset_change_nothing(short, exponent, order, sign):
    data, first = short
    changed = sign * 10.0**exponent * (data[order] + 100)
    second = GPDecomposition(integrators=[1]).fit(changed, sfreq=120)
    for name in ("frequency", "decay_time", "variance_share"):
        np.testing.assert_allclose(first.components_[name], second.components_[name], rtol=0.02)
    back = second.transform(changed)["oscillator"] * sign / 10.0**exponent
    np.testing.assert_allclose(back, first.transform(data)["oscillator"][order], atol=1e-3)


@pytest.mark.slow
def test_sensor_types_count_alike(data):
    scaled = data[:4] * np.array([1e-13, 1e-13, 1e-11, 1e-11])[:, None]
    mixed = GPDecomposition().fit(raw_of(scaled, ["mag", "mag", "grad", "grad"]))
    plainly = GPDecomposition().fit(data[:4], sfreq=120)
    assert mixed.goodness_of_fit_ == pytest.approx(plainly.goodness_of_fit_, rel=0.03)
    assert mixed.components_["frequency"][0] == pytest.approx(
        plainly.components_["frequency"][0].item(), abs=1e-3
    )


def test_nothing_crosses_a_gap(data):
    spoiled = data[:2, :3600].copy()
    spoiled[:, 1200:1440] = np.nan
    raw = raw_of(spoiled).set_annotations(mne.Annotations(10, 2, "BAD_"))
    gp = GPDecomposition().fit(raw)
    apart = GPDecomposition().fit([spoiled[:, :1200], spoiled[:, 1440:]], sfreq=120)
    np.testing.assert_allclose(gp.autocovariance_["measured"], apart.autocovariance_["measured"])
    for method in (lambda x: gp.transform(x)["oscillator"], gp.envelope):
        whole = method(raw).values
        assert np.isnan(whole[:, 1200:1440]).all()
        np.testing.assert_allclose(whole[:, 1440:], method(spoiled[:, 1440:]), atol=1e-12)


def test_segments_too_short_to_fit_are_reported(data):
    with pytest.warns(EigenrhythmWarning, match="20% of the data"):
        GPDecomposition().fit(
            [data[:2, :2400], *np.split(data[:2, 2400:3000], 6, axis=1)], sfreq=120
        )


def test_epochs_keep_their_times_and_amplitudes_follow_the_parts(gp, data):
    cut = data[:3, :1200].reshape(3, 10, 120).swapaxes(0, 1)
    epochs = mne.EpochsArray(cut, mne.create_info(3, 120, "eeg"), tmin=-0.25, verbose="error")
    parts, sizes = gp.transform(epochs), gp.amplitude(epochs)
    assert parts["residual"].dims == ("epoch", "channel", "time")
    assert parts["time"][0] == -0.25
    assert parts["time"].units == "s"
    assert parts["residual"].units == sizes["residual"].units == "V"
    xr.testing.assert_allclose(sizes, parts.std("time"))
    xr.testing.assert_allclose(gp.amplitude(data[:2]), gp.transform(data[:2]).std("time"))
    assert GPDecomposition().fit(epochs).autocovariance_.sizes["lag"] == 120


def test_the_envelope_follows_a_modulation(gp):
    times = np.arange(2400) / 120
    size = 2 + np.sin(np.pi * times / 5)
    found = gp.envelope([size * np.cos(20 * np.pi * times)])[0]
    np.testing.assert_allclose(found[120:-120], size[120:-120], rtol=0.05)


@pytest.mark.parametrize(("oscillators", "integrators"), [([], []), ([], [2]), ((6, 15), [])])
def test_any_components_may_be_left_out(oscillators, integrators, data):
    gp = GPDecomposition(oscillators, integrators).fit(data[:1], sfreq=120)
    parts = gp.transform(data[:1])
    assert len(parts) == 1 + bool(oscillators) + len(integrators)
    np.testing.assert_allclose(parts.to_array().sum("variable"), data[:1], atol=1e-12)
    assert gp.plot(data[:1]).axes


def test_a_saved_fit_gives_the_same_components(gp, data, tmp_path):
    gp.save(tmp_path / "gp.nc")
    loaded = eigenrhythm.load(tmp_path / "gp.nc")
    xr.testing.assert_identical(loaded.components_, gp.components_)
    xr.testing.assert_identical(loaded.transform(data[:2]), gp.transform(data[:2]))
    assert len(loaded.plot().axes) == 2
    with pytest.raises(EigenrhythmError, match="exists"):
        gp.save(tmp_path / "gp.nc", overwrite=False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda gp, x: GPDecomposition(2), "rising range"),
        (lambda gp, x: GPDecomposition([(15, 6)]), "rising range"),
        (lambda gp, x: GPDecomposition(integrators=[3]), r"\[1, 2\]"),
        (lambda gp, x: GPDecomposition(epoch_duration=np.nan), "positive"),
        (lambda gp, x: GPDecomposition().transform(x, 120), "Call fit"),
        (lambda gp, x: GPDecomposition().fit(x, 20), "half of the sampling rate"),
        (lambda gp, x: GPDecomposition().fit(x[:, :12], 120), "too short"),
        (lambda gp, x: GPDecomposition([(0.2, 4)]).fit(x, 120), "less than a cycle"),
        (lambda gp, x: GPDecomposition().fit(np.ones((5, 1, 240)).cumsum(0), 120), "constant"),
        (lambda gp, x: gp.transform(x, 100), "fit was at 120"),
        (lambda gp, x: gp.envelope(x, component="alpha"), "one of oscillator, second_order"),
        (lambda gp, x: gp.make_inverse(x), "sensor positions"),
        (lambda gp, x: gp.make_inverse(raw_of(x)), "no position"),
        (lambda gp, x: gp.make_inverse(raw_of(x), regularization=0), "positive"),
        (lambda gp, x: gp.amplitude(x, inverse=np.eye(12)), "make_inverse"),
        (lambda gp, x: gp.contrast(x, x[None]), "not one of each"),
        (lambda gp, x: gp.contrast(x, x[:3]), "good channels"),
        (lambda gp, x: gp.contrast(x[None], x[None, :, :100]), "same times"),
        (lambda gp, x: gp.contrast(x, x[:, :100]), "good stretch of 2 s"),
    ],
)
def test_mistakes_are_explained(call, message, gp, data):
    with pytest.raises(EigenrhythmError, match=message):
        call(gp, data[:, :1200])


def test_the_manuals_example_finds_what_it_plants(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(examples("gp", "python")[1], names := {})
    assert names["gp"].components_["frequency"][0] == pytest.approx(10, abs=0.2)
    assert (names["result"]["difference"].mean("time") > 0).all()


@pytest.mark.parametrize(
    ("flag", "known"),
    [("", [True, True]), ("weak", [False, False]), ("decay at limit", [True, False])],
)
def test_phenotypes_leave_out_what_is_no_estimate(flag, known):
    values = {"frequency_hz": 10.0, "decay_time_s": 0.2, "variance_share": 0.1}
    row = phenotype_row([{"component": "oscillator", "flag": flag, **values}])
    assert np.isfinite(list(row.values())).tolist() == [*known, True]


@pytest.mark.parametrize(
    ("component", "flag", "highpass", "is_known"),
    [
        ("first_order", "", 0.5, True),
        ("first_order", "", 1.0, False),
        ("oscillator", "", 1.0, True),
        ("oscillator", "shared peak", 0.0, False),
    ],
)
def test_a_decay_time_that_the_data_do_not_show_is_left_empty(component, flag, highpass, is_known):
    values = {"frequency_hz": 10.0, "decay_time_s": 0.25, "variance_share": 0.5}
    row = phenotype_row([{"component": component, "flag": flag, **values}], highpass)
    assert np.isfinite(row[f"gp_{component}_decay_time_s"]) == is_known
