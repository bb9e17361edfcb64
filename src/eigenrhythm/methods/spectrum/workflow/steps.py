"""Each recording's spectra, and then the study's range and whether it has a knee."""

import json
import math

from eigenrhythm.core.band_limits import in_hertz
from eigenrhythm.core.common_range import holds
from eigenrhythm.core.files import write_json, write_text
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.core.version import FORMAT_VERSION
from eigenrhythm.methods.spectrum.knee import study_has_knee
from eigenrhythm.methods.spectrum.limits import Limits, common_limits, shortfalls, study_limits
from eigenrhythm.methods.spectrum.measure import measure
from eigenrhythm.methods.spectrum.summaries import knee_of
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.words import some
from eigenrhythm.pipeline.signals import (
    FILTER_START,
    read_signal,
    write_step,
)


def measure_recording(job: Job) -> None:
    signal, quality = read_signal(job.input.signal)
    measured = measure(signal, job.settings["window_duration"], job.settings["alpha"])
    if FILTER_START in quality:  # parcels have the filter that their channels showed
        limits = Limits.from_text(measured.attrs["limits"])
        limits = limits.ending_at(quality[FILTER_START], signal.sfreq / 2)
        measured.attrs["limits"] = limits.to_text()
    write_step(job, job.output.welch, measured, "welch", quality)


def choose_range(job: Job) -> None:
    wanted, bands = job.settings["fit_range"], job.settings["bands"]
    every = (Limits.from_text(read_dataset(path).attrs["limits"]) for path in job.input.welch)
    own = dict(zip(job.settings["names"], every, strict=True))
    shared = study_limits(list(own.values()), wanted, bands)
    fitted, cautions = shared.fitted(wanted), shortfalls(shared, wanted, bands)
    if fitted and not holds(fitted, wanted):
        short = [name for name, limits in own.items() if not holds(limits.clean, wanted)]
        if len(short) < len(own):
            cautions.append(
                f"All spectra are fitted from {in_hertz(fitted)}, so that they compare. The limit "
                f"comes from {some(short)}."
            )
    found = {"limits": shared.to_text(), "cautions": cautions, "knee": job.settings["knee"]}
    if found["knee"] == "auto":
        shown = [
            knee_of(read_dataset(path), common_limits([limits, shared]), wanted)
            for path, limits in zip(job.input.welch, own.values(), strict=True)
            if fitted and holds(limits.clean, fitted)
        ]
        found["knee"] = study_has_knee(shown, (fitted or wanted)[0])
        found |= {"n_with_knee": sum(map(math.isfinite, shown)), "n_judged": len(shown)}
    write_json(job.output.range, found)
    # Without provenance, which names the recordings: the fits stay as long as these bytes do.
    same = {"format_version": FORMAT_VERSION, "limits": found["limits"], "knee": found["knee"]}
    write_text(job.output.shared, json.dumps(same) + "\n")
