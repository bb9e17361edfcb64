import mne
import numpy as np
import pytest

from eigenrhythm.core.posterior import Head
from eigenrhythm.stages.inputs.caps import on_template
from eigenrhythm.stages.inputs.header import channel_positions
from tests.helpers import TEN_TWENTY

BACK = TEN_TWENTY[12:]


def back_of(names, kind="eeg", forwards=None):
    head = Head.of(names, [kind] * len(names), forwards)
    return np.array(names)[head.back].tolist() if head.elsewhere.any() else None


@pytest.mark.parametrize("form", ["{}", "EEG {}-REF", "{}..", "EEG{}", "{}-A1", "{}-Pz", "eeg_{}"])
@pytest.mark.parametrize("kind", ["eeg", "misc"])
def test_electrodes_are_placed_by_their_names(form, kind):
    names = [form.format(name) for name in TEN_TWENTY if name != "Pz"]
    assert back_of(names, kind) == [form.format(name) for name in BACK if name != "Pz"]


def test_bipolar_channels_and_old_names():
    assert back_of(["Fp1-F7", "F7-T3", "T3-T5", "T5-O1"]) == ["T3-T5", "T5-O1"]


@pytest.mark.parametrize("montage", ["biosemi256", "GSN-HydroCel-128"])
def test_numbered_caps_are_placed_by_position(montage):
    cap = on_template(montage)
    back = back_of(list(cap), forwards=np.array([place[1] for place in cap.values()]))
    assert 0.2 < len(back) / len(cap) < 0.45
    assert max(cap[name][1] for name in back) < -0.02


def test_meg_sensors_over_the_occiput_are_at_the_back():
    info = mne.channels.read_meg_canonical_info("ctf275")
    back = back_of(info.ch_names, "mag", channel_positions(info)[:, 1])
    assert {name for name in info.ch_names if name[2] == "O"} <= set(back)
    assert not [name for name in back if name[2] == "F"]


def test_parcels_are_placed_by_their_centres_or_names():
    names = ["Frontal_Mid_L", "Precentral_L", "Calcarine_L", "lateraloccipital-rh"]
    assert back_of(list("abcd"), "parcel", np.array([0.04, 0, -0.08, -0.07])) == ["c", "d"]
    assert back_of(names, "misc") == names[2:]


def test_places_that_say_nothing_are_unknown():
    assert back_of(["0", "1", "2"], "misc") is None
    assert back_of(["F1", "F2", "O1", "O2"], "seeg", np.array([0.05, 0.05, -0.08, -0.08])) is None
    assert back_of(["Fp1", "Fp2", "AF7"], forwards=np.array([0.11, 0.11, 0.09])) is None
