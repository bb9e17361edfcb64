"""The states' spectra, pooled over the group and over each participant's recordings."""

from collections import defaultdict
from functools import reduce
from operator import add

import xarray as xr

from eigenrhythm.core.errors import warn
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.hmm import spectra
from eigenrhythm.hmm.events import curves_of
from eigenrhythm.study.job import Job
from eigenrhythm.study.steps.hmm_fit import read_decoded
from eigenrhythm.study.steps.signals import write_step

_MAX_PAIRED_PER_PERSON = 20  # channels; each person's PDC is a factorisation per state


def estimate_spectra(job: Job) -> None:
    fitted, files = read_dataset(job.input.fit), defaultdict(list)
    for index, recording in enumerate(job.settings["recordings"]):
        files[recording["subject"]].append((job.input.signals[index], job.input.states[index]))
    channels, sfreq = fitted["channel"].values.tolist(), fitted.attrs["sfreq"]
    options = job.settings["spectra"], job.settings["bandwidth"], spectra.default_order(fitted)
    total, power, curves, sparse = None, [], [], []
    for person, own in files.items():
        each = (read_decoded(fitted, *pair) for pair in own)
        sums = reduce(add, (spectra.state_sums(d.signal, d.probability, *options) for d in each))
        total = sums if total is None else total + sums
        kept = sums if len(channels) <= _MAX_PAIRED_PER_PERSON else sums.without_pairs()
        found = spectra.describe(kept, channels, sfreq)[0]
        power.append(found["power"])
        curves.append(curves_of(found, fitted.attrs.get("lowpass")).rename(freq="map_freq"))
        sparse += [person] if found["power"].isnull().any() else []
    assert total is not None
    if sparse:
        warn(f"Participant(s) {', '.join(sparse)} have too little of some state for its spectra.")
    pooled = spectra.described(total, channels, sfreq).assign(
        subject_power=xr.concat(power, "subject"), subject_curves=xr.concat(curves, "subject")
    )
    pooled = pooled.assign_coords(subject=list(files)).assign_attrs(sfreq=sfreq)
    write_step(job, job.output.spectra, pooled, "hmm_spectra", {})
