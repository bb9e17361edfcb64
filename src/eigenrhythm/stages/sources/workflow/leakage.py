"""Orthogonalising a recording's parcel signals."""

from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import write_signal
from eigenrhythm.stages.cleaning.workflow.pooled import read_pooled
from eigenrhythm.stages.sources.orthogonalize import orthogonalize


def remove_leakage(job: Job) -> None:
    signal, quality, own_part = read_pooled(job)
    write_signal(job, own_part(orthogonalize(signal)), quality)
