"""One recording's model, null and modes: the three parts of `SSE.fit`, as separate jobs."""

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.sse import estimator, model
from eigenrhythm.study.job import Job
from eigenrhythm.study.steps.signals import quality_of, read_signal, with_quality, write_step


def fit_mvar(job: Job) -> None:
    signal, quality = read_signal(job.input.signal)
    write_step(job, job.output.mvar, model.fit_model(signal, **job.settings), "mvar", quality)


def permute(job: Job) -> None:
    signal, _ = read_signal(job.input.signal)
    rank = int(read_dataset(job.input.mvar).attrs["rank"])
    null = estimator.null_array(signal, rank, job.settings, job.threads)
    write_step(job, job.output.null, null.to_dataset(), "null", {})


def find_modes(job: Job) -> None:
    fitted, null = read_dataset(job.input.mvar), read_dataset(job.input.null)
    fitted = with_quality(job, fitted, quality_of(fitted), quality_of(null))
    estimator.assemble(fitted, null["null"], job.settings).save(job.output.sse)
