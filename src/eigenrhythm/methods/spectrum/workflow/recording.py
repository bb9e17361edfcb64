"""A recording's fit over the study's range, and its figure."""

import xarray as xr

from eigenrhythm.core.files import read_json
from eigenrhythm.core.storage import read_dataset, write_dataset
from eigenrhythm.methods.spectrum.estimator import KIND
from eigenrhythm.methods.spectrum.limits import Limits
from eigenrhythm.methods.spectrum.workflow.comparable import fitted_within
from eigenrhythm.methods.spectrum.workflow.figures import draw_recording
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import quality_of, with_quality


def fit_and_draw(job: Job) -> None:
    draw_recording(job, fit_recording(job))


def fit_recording(job: Job) -> xr.Dataset:
    measured, study = read_dataset(job.input.welch), read_json(job.input.shared)
    fit = fitted_within(measured, Limits.from_text(study["limits"]), job.settings, study["knee"])
    fit = with_quality(job, fit, quality_of(measured))
    write_dataset(job.output.spectrum, fit, KIND, job.settings)
    return fit
