"""One recording's model, null and modes: the three parts of `SSE.fit`, as separate jobs."""

from typing import Any

from eigenrhythm.core.errors import warn
from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.sse import estimator, model
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import quality_of, read_signal, with_quality, write_step


def fit_mvar(job: Job) -> None:
    signal, quality = read_signal(job.input.signal)
    signal, used = model.as_modelled(signal, job.settings)
    for name, (_, high) in job.settings["bands"].items():
        if high > signal.sfreq / 2:
            warn(
                f"The {name} band ends at {high:g} Hz, above half the sampling rate, so it has no "
                f"power or coherence. Let it end at {signal.sfreq / 2:g} Hz in bands."
            )
    fitted = model.fit_model(signal, used["order"], used["epoch_duration"], used["bands"])
    write_step(job, job.output.mvar, fitted, "mvar", quality)


def permute(job: Job) -> None:
    signal, used = _as_fitted(job)
    null = estimator.null_array(signal, model.rank_of(signal), used, job.threads)
    write_step(job, job.output.null, null.to_dataset(), "null", {})


def find_modes(job: Job) -> None:
    signal, used = _as_fitted(job)
    fitted, null = read_dataset(job.input.mvar), read_dataset(job.input.null)
    fitted = with_quality(job, fitted, quality_of(fitted), quality_of(null))
    estimator.assemble(fitted, null["null"], used, signal).save(job.output.sse)


def _as_fitted(job: Job) -> tuple[Signal, dict[str, Any]]:
    return model.as_modelled(read_signal(job.input.signal)[0], job.settings, quietly=True)
