"""Peaks and generators in the public EEG recordings, cleaned as a study cleans them."""

import mne
import pytest

from eigenrhythm import PowerNMF
from eigenrhythm.methods.nmf import power
from eigenrhythm.stages.cleaning.clean import clean
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.stages.sources.surface import build_surface, surface_gain
from eigenrhythm.study.config import Preprocess
from validation.nmf_cohorts import VERTICES, as_stored

pytestmark = pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
FILES = {"eegmat at rest": "eegmat/*_1.edf", "eegmmidb, eyes closed": "eegmmidb/*R02.edf"}


@pytest.fixture(scope="module", params=FILES)
def powers(request, real_data, anatomy):
    settings = CleanSettings(**Preprocess().for_cleaning(True))
    signals = {
        path.stem: clean(read_recording(path, None), settings).signal
        for path in sorted(real_data.glob(FILES[request.param]))
    }
    names = sorted({name for each in signals.values() for name in each.ch_names})
    surface, info = build_surface(VERTICES), mne.create_info(names, 120, "eeg")
    gain = surface_gain(info.set_montage("fsaverage_1005"), surface, anatomy)
    print(f"\n{request.param}:", end="")
    return {
        stem: as_stored(each, gain[[names.index(name) for name in each.ch_names]], surface)
        for stem, each in signals.items()
    }


def test_everyone_has_a_peak(powers):
    lacking = [stem for stem, each in powers.items() if each.attrs["left_out"] == power.NO_PEAK]
    print(f"\nA peak in {len(powers) - len(lacking)} of {len(powers)} recordings {lacking}")
    assert not lacking


def test_the_leading_generator_is_posterior_and_on_both_sides(powers):
    fit = PowerNMF().fit(powers.values())
    found = fit.generators_.assign(share=fit.recordings_["contribution"].mean("recording"))
    peaks = (1000 * found["peak"]).round().to_dataset("axis")
    print("", found[["pairing", "share"]].merge(peaks).to_dataframe().dropna().round(2), sep="\n")
    assert (peaks["y"].sel(generator=1) < -55).all()
