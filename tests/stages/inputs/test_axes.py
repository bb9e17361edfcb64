"""Epochs in every order of axes are read rightly, or refused with the setting that states it."""

from itertools import permutations

import numpy as np
import pytest
import scipy.io
import xarray as xr

from eigenrhythm import EigenrhythmError, Spectrum
from eigenrhythm.cli.init import init_study
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.study.config import Config
from eigenrhythm.study.plan import Study
from eigenrhythm.study.survey import survey
from tests.stages.inputs.files import NAMES, RATE, microvolts

USUAL = ("epoch", "channel", "time")
X = microvolts(seconds=90)


def epochs(order, length):
    usual = X.reshape(len(X), -1, length).swapaxes(0, 1)
    return usual.transpose([USUAL.index(name) for name in order])


@pytest.mark.parametrize("length", [80, 480, 1440])
@pytest.mark.parametrize("order", list(permutations(USUAL)), ids="-".join)
@pytest.mark.parametrize("form", ["npy", "mat", "named mat", "nc"])
def test_no_order_is_misread(tmp_path, form, order, length):
    path, values = tmp_path / f"a.{form.split()[-1]}", epochs(order, length)
    if form == "npy":
        np.save(path, values)
    elif form == "nc":
        xr.DataArray(values, dims=[f"{name}s" for name in order]).to_netcdf(path)
    else:
        scipy.io.savemat(path, {"x": values} | ({"labels": NAMES} if "named" in form else {}))
    np.testing.assert_array_equal(read_recording(path, RATE, axes=order).get_data(), X)
    if form in ("nc", "named mat") or order == USUAL:
        np.testing.assert_array_equal(read_recording(path, RATE).get_data(), X)
    else:
        with pytest.raises(EigenrhythmError, match=r"input\.axes"):
            read_recording(path, RATE)


def test_the_setting_reaches_the_steps_that_read(tmp_path):
    order = ["channel", "time", "epoch"]
    np.save(tmp_path / "a.npy", epochs(order, 480))
    (tmp_path / "r.csv").write_text("subject,path\n1,a.npy\n")
    source = {"recordings": tmp_path / "r.csv", "sfreq": RATE, "axes": order}
    study = Study(Config(input=source, output=tmp_path / "out", space="channels"))
    assert survey(study.recordings["sub-1/sub-1"], study.config.preprocess).info["nchan"] == 12
    assert study.settings("clean", {"recording": "sub-1/sub-1"})["axes"] == order


def test_init_leaves_a_place_for_the_setting(tmp_path, capsys):
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data/P1.npy", epochs(("channel", "time", "epoch"), 480))
    init_study(tmp_path / "data", config := tmp_path / "study/config.yaml")
    assert {"  axes: null", "  sfreq: null"} <= {
        s.split(" #")[0] for s in config.read_text().split("\n")
    }
    assert "it may be [channel, time, epoch]" in capsys.readouterr().out


def test_an_estimator_refuses_eeglabs_order():
    with pytest.raises(EigenrhythmError, match="Time must be the last axis"):
        Spectrum().fit(epochs(("channel", "time", "epoch"), 160), sfreq=RATE)


@pytest.mark.parametrize("dimord", ["rpt_chan_time", "chan_time_rpt", "transposed cells"])
def test_fieldtrip_trials_in_another_order(tmp_path, dimord):
    trials = epochs(USUAL if dimord[0] == "r" else ("channel", "time", "epoch"), 480)
    if dimord == "transposed cells":
        trials = np.fromiter(trials.T, object)
    data = {"trial": trials, "time": np.arange(480) / RATE, "dimord": dimord}
    data["label"] = np.array([f"roi {n}" for n in range(12)], object)
    scipy.io.savemat(tmp_path / "a.mat", {"data": data})
    np.testing.assert_array_equal(read_recording(tmp_path / "a.mat").get_data(), X)
