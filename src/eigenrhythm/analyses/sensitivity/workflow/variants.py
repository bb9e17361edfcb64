"""One recording under other settings, by the steps of the main analysis.

Those steps run within one job, so that a variant which the data cannot support leaves a file
with the reason, where a rule of its own would stop the study.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any

import xarray as xr

from eigenrhythm.analyses.sensitivity.workflow.plan import swept
from eigenrhythm.core.errors import DataError
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import read_signal, write_signal, write_step
from eigenrhythm.stages.cleaning.segments import part_like
from eigenrhythm.stats.estimate import NotEstimatedError

NOT_ESTIMATED = "not_estimated"  # the kind of a file that holds only its `status`
_HEAD_FILES = ("info", "forward", "coregistration", "grid", "meg_bem", "eeg_bem", "anatomy")


def make_signal(job: Job) -> None:
    _attempt(job, job.output.signal, _signal_steps)


def fit_variant(job: Job) -> None:
    if (stored := read_dataset(job.input.signal)).attrs["kind"] == NOT_ESTIMATED:
        _write_status(job, job.output.fit, stored.attrs["status"])
        return
    del stored  # the steps read it for themselves
    _attempt(job, job.output.fit, _fit_steps)


def _attempt(job: Job, path: str, steps: Callable[[Job, str], None]) -> None:
    Path(paths.CACHE).mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=paths.CACHE) as folder:
        try:
            steps(job, folder)
        except DataError as error:
            # The advice that follows the cause is about the main analysis's settings.
            cause = job.without_names(" ".join(str(error).split())).split(". ")[0].removesuffix(".")
            cause = re.sub(r"^[A-Z](?![A-Z])", lambda first: first[0].lower(), cause)
            _write_status(job, path, str(NotEstimatedError(cause)))


def _write_status(job: Job, path: str, status: str) -> None:
    print(status)
    write_step(job, path, xr.Dataset(attrs={"status": status}), NOT_ESTIMATED, {})


def _as_step(job: Job, name: str, inputs: dict[str, Any], **outputs: Any) -> Job:
    settings = {k: v for k, v in job.settings["steps"][name].items() if k != "step"}
    files = SimpleNamespace(**inputs), SimpleNamespace(**outputs)
    return replace(job, input=files[0], output=files[1], settings=settings)


def _fit_steps(job: Job, folder: str) -> None:
    part, sweep = swept(job.settings["methods"])
    work = {step.name: step.work for step in part.steps}
    files = {output: f"{folder}/{output}.nc" for output in sweep.steps.values()}
    files |= {list(files)[-1]: job.output.fit, "signal": job.input.signal}
    for name, output in sweep.steps.items():
        work[name].load()(_as_step(job, name, files, **{output: files[output]}))


def _signal_steps(job: Job, folder: str) -> None:
    from eigenrhythm.stages.cleaning.workflow.steps import clean_recording

    steps = job.settings["steps"]
    signals = {name: f"{folder}/{name}.nc" for name in steps} | {list(steps)[-1]: job.output.signal}
    made: dict[str, Any] = {
        "signal": signals["clean"],
        "info": f"{folder}/clean-info.fif",
        "sidecar": f"{folder}/clean-info.json",
        "annotations": [f"{folder}/events.tsv"],
    }
    if "parcellate" in steps and "blocks" in steps["clean"]:  # a file's conditions share a filter
        made["pooled"] = signals["clean"] = f"{folder}/pooled.nc"
    read = {"recording": job.input.recording, "decisions": job.input.decisions}
    clean_recording(_as_step(job, "clean", read, **made))
    if "parcellate" in steps:
        _source_steps(job, folder, signals, made["info"])
    if "pooled" in made:
        pooled, quality = read_signal(job.output.signal)
        write_signal(job, part_like(pooled, read_signal(made["signal"])[0]), quality)


def _source_steps(job: Job, folder: str, signals: dict[str, str], info: str) -> None:
    import mne

    from eigenrhythm.stages.sources.workflow import leakage, parcels, sensors_to_sources

    # The other tasks stay at the main rate, which hardly changes the filter that they share.
    read = (*_HEAD_FILES, "noise", "parcellation", "other_tasks")
    files = {name: getattr(job.input, name) for name in read}
    main, own = (mne.io.read_info(path, verbose="error").ch_names for path in (files["info"], info))
    files |= {"info": info, "signal": signals["clean"]}
    if own != main:  # which channels stand out as bad can depend on the bandwidth
        made = {"forward": f"{folder}/own-fwd.fif", "coregistration": f"{folder}/own-fwd.json"}
        sensors_to_sources.make_forward(_as_step(job, "forward", files, **made))
        files |= made
    made = {"beamformer": f"{folder}/beamformer.nc", "signal": signals["parcellate"]}
    parcels.parcellate(_as_step(job, "parcellate", files, **made))
    if "orthogonalize" in signals:
        leaky = {"signal": signals["parcellate"]}
        leakage.remove_leakage(_as_step(job, "orthogonalize", leaky, signal=job.output.signal))
