"""Spectra of the 24 eegmat recordings on one core, with the report, against a plain script that
gives the numbers alone. Each is a process of its own, so that its imports count.

python -m benchmarks.plain_loop [without | with]     only without cleaning by ICA, or only with it
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.logs import job_costs
from benchmarks.timing import children_seconds
from tests.helpers import UNTOUCHED, command, write_study

LOOP = """
import sys, mne
from fooof import FOOOFGroup
mne.set_log_level("error")
for file in sys.argv[2:]:
    raw = mne.io.read_raw(file, exclude=["ECG ECG", "EEG A2-A1"], preload=True)
    raw.rename_channels(lambda name: name.removeprefix("EEG ")).set_montage("standard_1020")
    raw.filter(1, 100)
    if sys.argv[1] == "with":
        from mne_icalabel import label_components
        raw.set_eeg_reference()
        ica = mne.preprocessing.ICA(method="infomax", fit_params={"extended": True}, random_state=0)
        labels = label_components(raw, ica.fit(raw), "iclabel")["labels"]
        artefacts = [n for n, each in enumerate(labels) if each not in ("brain", "other")]
        ica.apply(raw, exclude=artefacts)
    spectrum = raw.compute_psd(fmin=2, fmax=40, n_fft=1000, n_overlap=500)
    FOOOFGroup((1, 12), 6, 0.15, verbose=False).fit(spectrum.freqs, spectrum.get_data())
"""
TARGETS = {"without": 1.5, "with": 0.4}


def measure(files, ica, folder):
    rows = [{"subject": file.stem[:-2], "task": file.stem[-1], "path": file} for file in files]
    settings = {"space": "channels", "methods": ["spectrum"], "keep_intermediates": False}
    config = write_study(folder, rows, preprocess={} if ica == "with" else UNTOUCHED, **settings)
    start = children_seconds()
    command("run", config, "--cores", 1)
    ours = children_seconds() - start
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    loop = [sys.executable, "-W", "ignore", "-c", LOOP, ica, *files]
    subprocess.run(loop, env=one_thread, check=True)
    plain = children_seconds() - start - ours
    print(
        f"{job_costs(folder / 'results')}\n{len(files)} recordings {ica} ICA: {ours:.0f} CPU s, "
        f"which is {ours / plain:.2f} times the loop's {plain:.0f} s (target: {TARGETS[ica]})"
    )


if __name__ == "__main__":
    if sys.platform == "linux":
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    if data := os.environ.get("EIGENRHYTHM_TEST_DATA"):
        for ica in sys.argv[1:] or TARGETS:
            with tempfile.TemporaryDirectory() as scratch:
                measure(sorted(Path(data, "eegmat").absolute().glob("*.edf")), ica, Path(scratch))
    else:
        print("Skipped: EIGENRHYTHM_TEST_DATA does not name the public recordings.")
