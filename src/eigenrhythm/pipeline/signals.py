"""Stored signals. Each carries a record of its quality, to which every step adds."""

import json
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.passband import filter_start
from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import read_dataset, write_dataset
from eigenrhythm.pipeline.job import Job

Quality = dict[str, Any]
FILTER_START = "filter_start_hz"


def quality_of(stored: xr.Dataset) -> Quality:
    return dict(json.loads(stored.attrs["quality"]))


def merged(*records: Quality) -> Quality:
    """Later records win, and every warning is kept."""
    warnings = [warning for record in records for warning in record.get("warnings", [])]
    facts = {name: value for record in records for name, value in record.items()}
    return facts | {"warnings": list(dict.fromkeys(warnings))}


def with_quality(job: Job, data: xr.Dataset, *records: Quality) -> xr.Dataset:
    return data.assign_attrs(quality=json.dumps(merged(*records, {"warnings": job.warnings})))


def write_step(job: Job, path: str, data: xr.Dataset, kind: str, quality: Quality) -> None:
    write_dataset(path, with_quality(job, data, quality), kind, job.settings)


def read_signal(path: str) -> tuple[Signal, Quality]:
    stored = read_dataset(path)
    return Signal.from_dataset(stored), quality_of(stored)


def write_signal(job: Job, signal: Signal, quality: Quality) -> None:
    if FILTER_START not in quality:  # measured on the cleaned channels; later signals inherit it
        quality = quality | {FILTER_START: filter_start(signal)}
    stored = signal.to_dataset()
    # No amplifier resolves more, and the rank travels with the signal, so rounding adds none.
    stored["signal"] = stored["signal"].astype(np.float32)
    write_step(job, job.output.signal, stored, "signal", quality)
