"""The conditions of one file as one signal, so that they get one spatial filter."""

from collections.abc import Callable

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.signal import Signal
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import Quality, read_signal
from eigenrhythm.stages.cleaning.segments import joined, part_like


def read_pooled(job: Job) -> tuple[Signal, Quality, Callable[[Signal], Signal]]:
    """The job's signal joined with its `siblings`; its quality; and what cuts its own part out of
    anything that is made from the joined signal."""
    own, quality = read_signal(job.input.signal)
    signals = [own, *(read_signal(path)[0] for path in getattr(job.input, "siblings", []))]
    if len(signals) == 1:
        return own, quality, lambda made: made
    if any(each.ch_names != own.ch_names for each in signals):
        raise DataError("The conditions of its file were cleaned differently. Add --forceall.")
    return joined(signals), quality, lambda made: part_like(made, own)
