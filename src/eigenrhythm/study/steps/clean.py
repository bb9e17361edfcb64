"""Reading and cleaning a recording."""

from pathlib import Path

import mne

from eigenrhythm.core.files import atomic, write_json
from eigenrhythm.preprocess.clean import clean
from eigenrhythm.preprocess.masks import annotated_events
from eigenrhythm.preprocess.read import read_recording
from eigenrhythm.preprocess.settings import CleanSettings
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import write_table
from eigenrhythm.study.steps.signals import write_signal


def clean_recording(job: Job) -> None:
    raw = read_recording(Path(job.input.recording[0]), job.settings["recorded_sfreq"])
    write_table(job.output.annotations[0], annotated_events(raw))
    cleaned = clean(raw, CleanSettings(**job.settings["cleaning"]))
    quality = {
        "recorded_seconds": cleaned.recorded_seconds,
        "good_seconds": cleaned.signal.duration,
        "n_channels": len(cleaned.signal.ch_names),
        "ranks": cleaned.ranks,
        "bad_channels": cleaned.bad_channels,
        "bad_seconds": cleaned.bad_seconds,
        "notes": cleaned.notes,
    }
    for name, value in quality.items():
        print(f"{name}: {value}")
    write_signal(job, cleaned.signal, quality)
    with atomic(job.output.info) as partial:
        # Results get shared; the header may name the participant and the day.
        mne.io.write_info(partial, cleaned.info.anonymize(verbose="error"))
    write_json(job.output.sidecar, {"settings": job.settings})
