"""From a recording's sensors to its parcel signals, through a beamformer."""

from pathlib import Path

import mne
import numpy as np
import xarray as xr

from eigenrhythm.core.files import read_json
from eigenrhythm.core.signal import Signal, unit_of
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import Quality, merged, read_signal, write_signal, write_step
from eigenrhythm.stages.cleaning.noise import match_noise
from eigenrhythm.stages.cleaning.workflow.noise import read_noise
from eigenrhythm.stages.cleaning.workflow.pooled import read_pooled
from eigenrhythm.stages.inputs.header import rank_groups
from eigenrhythm.stages.sources import beamformer, parcels
from eigenrhythm.stages.sources.workflow import fif


def parcellate(job: Job) -> None:
    signal, quality, own_part = read_pooled(job)
    filters, quality = _beamformer(job, signal, quality)
    write_step(job, job.output.beamformer, filters, "beamformer", quality)
    atlas, points = read_dataset(job.input.parcellation), filters["point"].values
    parcel_signal = parcels.parcellate(
        signal.pick(filters["channel"].values.tolist()),
        filters["weights"].values,
        np.where(points < 0, -1, atlas["source_parcel"].values[points]),
        atlas["parcel"].values.tolist(),
        atlas["centre"].values,
        filters.attrs["source_unit"],
        filters["covariance"].values,
    )
    write_signal(job, own_part(parcel_signal), quality)


def _beamformer(job: Job, signal: Signal, quality: Quality) -> tuple[xr.Dataset, Quality]:
    coregistration, info, noise = read_json(job.input.coregistration), fif.read_info(job), None
    ranks, points = quality["ranks"], coregistration.pop("points")
    coregistration.pop("outline", None)
    others = (read_signal(path)[0] for path in job.input.other_tasks)
    pooled, quality["n_sharing_beamformer"] = beamformer.pooled_covariance(signal, ranks, others)
    covariance = xr.DataArray(pooled, {"channel": signal.ch_names, "other": signal.ch_names})
    if job.input.noise:
        recorded = read_noise(Path(job.input.noise[0]), job.settings["noise_cleaning"])
        signal, noise = match_noise(signal, recorded)
        covariance = covariance.sel(channel=signal.ch_names, other=signal.ch_names)
        ranks = {
            group: min(ranks[group], len(rows))
            for group, rows in rank_groups(signal.ch_types).items()
        }
        coregistration["head"] += ". The noise is that of its noise file"
    solution = mne.read_forward_solution(job.input.forward, verbose="error")
    weights, reference = beamformer.lcmv_weights(
        signal, info, solution, ranks, job.settings["regularization"], noise, covariance.values
    )
    stored = xr.Dataset(
        {
            "weights": (("source", "channel"), np.asarray(weights)),
            "covariance": (("channel", "other_channel"), covariance.values),
            "point": ("source", np.arange(len(weights)) if points is None else points),
        },
        coords={"channel": signal.ch_names},
        attrs={"source_unit": unit_of([reference])},
    )
    return stored, merged(quality, coregistration)
