"""CPU time of default cleaning beside a plain MNE script, and its growth with the length."""

import resource
from concurrent.futures import ProcessPoolExecutor

import mne
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import seconds
from eigenrhythm.stages.cleaning.labels import quietly
from tests import artefacts
from tests.helpers import TEN_TWENTY, cleaned

SFREQ, PIECE_SECONDS = 250, 60


def recording(names, minutes):
    """Five different minutes, repeated."""
    rng, places = np.random.default_rng(0), artefacts.places_of(names)
    raw = artefacts.smooth_eeg(rng, names, PIECE_SECONDS * min(minutes, 5), SFREQ)
    added = artefacts.eyes(rng, places, raw.times) + artefacts.muscle(rng, places, raw.times)
    data = np.tile(raw.get_data() + added, max(minutes // 5, 1))
    return mne.io.RawArray(data, raw.info, verbose="error")


def plain_script(raw):
    from mne_icalabel import label_components

    with quietly():
        raw.set_montage("fsaverage_1005").filter(1, 100).set_eeg_reference()
        options = {"method": "picard", "fit_params": {"ortho": False, "extended": True}}
        ica = mne.preprocessing.ICA(rng=0, **options).fit(raw)
        labels = label_components(raw, ica, "iclabel")["labels"]
        ica.apply(
            raw, exclude=[n for n, each in enumerate(labels) if each not in ("brain", "other")]
        )


def long_recording(minutes):
    with threadpool_limits(1):
        spent = seconds(cleaned, recording(TEN_TWENTY, minutes))
    return spent, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def main():
    for minutes in (60, 480):
        with ProcessPoolExecutor(1) as pool:  # so that each has a peak of its own
            spent, megabytes = pool.submit(long_recording, minutes).result()
        print(f"19 channels x {minutes} minutes: {spent:.0f} CPU s and {megabytes:.0f} MB")
    cap = mne.channels.make_standard_montage("biosemi64").ch_names
    for names, minutes, target in (TEN_TWENTY, 3, 5), (cap, 5, 30):
        raw = recording(names, minutes)
        with threadpool_limits(1):
            ours, plain = seconds(cleaned, raw.copy()), seconds(plain_script, raw)
        print(
            f"{len(names)} channels x {minutes} minutes: {ours:.1f} CPU s (target: {target}), "
            f"{ours / plain:.2f} times a plain script"
        )


if __name__ == "__main__":
    main()
