"""The demo's recordings, and the truth behind them, which only the report reads."""

import zlib
from pathlib import Path

import numpy as np

from eigenrhythm.core.files import atomic, write_json
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import write_table
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.sources.workflow.fif import read_anatomy


def _person(job: Job, name: str) -> meg.Person:
    number = int.from_bytes(name.partition("_")[0].encode())
    return meg.draw_person(job.settings["seed"], number, job.settings["frequency_difference"])


def simulate_recording(job: Job) -> None:
    name = Path(job.output.recording).name
    rng = np.random.default_rng([job.settings["seed"], zlib.crc32(name.encode())])
    info = meg.helmet(rng, meg.SFREQ)
    person, duration = _person(job, name), job.settings["duration"]
    raw = meg.simulate_meg(rng, person, info, read_anatomy(job), duration, beta_bursts=True)
    with atomic(job.output.recording) as partial:
        raw.save(partial, verbose="error")
    write_json(job.output.sidecar, {"settings": job.settings})


def write_truth(job: Job) -> None:
    rows = []
    names = {recording["subject"]: recording["name"] for recording in job.settings["recordings"]}
    for subject, name in names.items():
        person = _person(job, name)
        for generator, frequency in person.frequencies.items():
            centre = dict(zip("xyz", person.places[generator], strict=True))
            rows.append(
                {"subject": subject, "generator": generator, "frequency_hz": frequency, **centre}
            )
    write_table(job.output.truth[0], rows)
