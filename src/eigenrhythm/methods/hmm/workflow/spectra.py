"""The states' spectra and networks, pooled over the group, and how the states differ."""

from collections import defaultdict

import xarray as xr

from eigenrhythm.core.errors import warn
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.hmm import differences, spectra
from eigenrhythm.methods.hmm.networks import with_bands
from eigenrhythm.methods.hmm.workflow.plan import COLUMNS
from eigenrhythm.methods.hmm.workflow.steps import is_decoded, read_decoded
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import write_table
from eigenrhythm.pipeline.signals import write_step


def estimate_spectra(job: Job) -> None:
    settings, fitted, files = job.settings, read_dataset(job.input.fit), defaultdict(list)
    for index, recording in enumerate(settings["recordings"]):
        if is_decoded(states := job.input.states[index]):
            files[recording["subject"]].append((job.input.signals[index], states))
    channels, sfreq = fitted["channel"].values.tolist(), fitted.attrs["sfreq"]
    options = settings["spectra"], settings["bandwidth"], spectra.default_order(fitted)
    bands = settings["bands"]
    comparison = differences.Comparison(fitted, options, bands, len(files), settings["seed"])
    total, power, curves, contrasts, sparse = None, [], [], [], []
    for index, (name, own) in enumerate(files.items()):
        recordings = (
            (read_decoded(fitted, signal, states), read_dataset(states)["factor"].values)
            for signal, states in own
        )
        person = comparison.person(index, recordings)
        total = person.sums if total is None else total + person.sums
        power.append(person.power)
        curves.append(person.curves.rename(freq="map_freq"))
        contrasts.append(person.contrasts)
        sparse += [name] if person.power.isnull().any() else []
    assert total is not None
    if sparse:
        warn(f"Participant(s) {', '.join(sparse)} have too little of some state for its spectra.")
    pooled = spectra.described(total, channels, sfreq).assign(
        subject_power=xr.concat(power, "subject"), subject_curves=xr.concat(curves, "subject")
    )
    pooled = with_bands(pooled, bands, fitted.attrs.get("lowpass"))
    tested = comparison.tested(contrasts, person.curves, settings["n_permutations"])
    pooled = pooled.merge(tested, compat="override").assign_attrs(sfreq=sfreq)
    pooled = pooled.assign_coords({"subject": list(files)} | {axis: fitted[axis] for axis in "xyz"})
    write_table(job.output.differences[0], differences.rows_of(pooled), described_in=COLUMNS)
    write_step(job, job.output.spectra, pooled, "hmm_spectra", {})
