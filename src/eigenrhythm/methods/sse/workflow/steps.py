"""One recording's null, and then its model, modes and figure: the two parts of `SSE.fit`."""

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.errors import warn
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.sse import estimator, model
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import quality_of, read_signal, with_quality, write_step


def permute(job: Job) -> None:
    signal, used = model.as_modelled(read_signal(job.input.signal)[0], job.settings, quietly=True)
    # What no model suits is refused here, before the long wait.
    rank = model.bare_model(signal, used["order"], used["epoch_duration"])[0].rank
    null = estimator.null_array(signal, rank, used, job.threads)
    write_step(job, job.output.null, null.to_dataset(), "null", {})


def find_modes(job: Job) -> None:
    whole, quality = read_signal(job.input.signal)
    signal, used = model.as_modelled(whole, job.settings)
    _warn_of_empty_bands(job.settings["bands"], signal.sfreq / 2)
    fitted = model.fit_model(signal, used["order"], used["epoch_duration"], used["bands"])
    fitted, null = with_quality(job, fitted, quality), read_dataset(job.input.null)
    both = with_quality(job, fitted, quality_of(fitted), quality_of(null))
    (sse := estimator.assemble(both, null["null"], used, signal)).save(job.output.sse)
    if hasattr(job.output, "figure"):  # a variant of the analysis needs only the modes
        from eigenrhythm.methods.sse.workflow.recording_figure import draw_recording

        write_step(job, job.output.mvar, fitted, "mvar", quality)
        draw_recording(sse, whole, job.input.parcellation, job.output.figure)


def _warn_of_empty_bands(bands: dict[str, Band], highest: float) -> None:
    for name, (_, high) in bands.items():
        if high > highest:
            warn(
                f"The {name} band ends at {high:g} Hz, above half the sampling rate, so it has no "
                f"power or coherence. Let it end at {highest:g} Hz in bands."
            )
