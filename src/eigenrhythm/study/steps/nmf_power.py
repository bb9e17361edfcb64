"""A recording's source power."""

from eigenrhythm.nmf.power import KIND, source_power
from eigenrhythm.study.job import Job
from eigenrhythm.study.steps.signals import merged, read_signal, write_step
from eigenrhythm.study.steps.surface import read_gain, read_surface


def write_power(job: Job) -> None:
    signal, quality = read_signal(job.input.signal)
    gain, coregistration = read_gain(job.input.gain, signal.ch_names)
    surface = read_surface(job.input.surface)
    power = source_power(signal, lambda: gain, surface, job.settings, quality["ranks"])
    write_step(job, job.output.power, power, KIND, merged(quality, coregistration))
