"""The steps that need MNE: template anatomy, forward model and beamformer."""

from pathlib import Path

import mne
import numpy as np
import xarray as xr

from eigenrhythm.core.files import atomic, read_json, write_json
from eigenrhythm.core.signal import unit_of
from eigenrhythm.core.storage import write_dataset
from eigenrhythm.sources import BUILTIN_ATLASES, atlas, beamformer, forward, parcels, template
from eigenrhythm.study.job import Job
from eigenrhythm.study.steps import fif
from eigenrhythm.study.steps.signals import merged, read_signal, write_step


def build_anatomy(job: Job) -> None:
    anatomy = template.build_anatomy(job.settings["grid_spacing_mm"])
    with atomic(job.output.grid) as partial:
        anatomy.grid.save(partial, verbose="error")
    for path, bem in ((job.output.meg_bem, anatomy.meg_bem), (job.output.eeg_bem, anatomy.eeg_bem)):
        with atomic(path) as partial:
            mne.write_bem_solution(partial, bem, verbose="error")
    write_json(job.output.anatomy, {"template": "fsaverage", "settings": job.settings})


def label_grid(job: Job) -> None:
    name = job.settings["atlas"]
    if name in BUILTIN_ATLASES:
        chosen = atlas.builtin_atlas(name)
    else:
        chosen = atlas.nifti_atlas(Path(name), dict(job.settings["labels"]) or None)
    points = template.grid_points(mne.read_source_spaces(job.input.grid, verbose="error"))
    labels = chosen.label(points)
    centres = parcels.parcel_centres(points, labels, chosen.names)
    parcellation = xr.Dataset(
        {
            "source_parcel": ("source", labels),
            "source_position": (("source", "axis"), points, {"units": "m"}),
            "centre": (("parcel", "axis"), centres, {"units": "m"}),
            "lobe": ("parcel", chosen.lobes),
            "volume": (("i", "j", "k"), chosen.volume),
            "affine": (("row", "column"), chosen.affine),
        },
        coords={"parcel": chosen.names, "axis": list("xyz")},
    )
    write_dataset(job.output.parcellation, parcellation, "parcellation", job.settings)


def make_forward(job: Job) -> None:
    info = fif.read_info(job)
    heights = forward.check_coregistration(info)
    solution = forward.make_forward(info, fif.read_anatomy(job))
    with atomic(job.output.forward) as partial:
        mne.write_forward_solution(partial, solution, verbose="error")
    write_json(job.output.coregistration, {"sensor_height_mm": heights, "warnings": job.warnings})


def beamform(job: Job) -> None:
    signal, quality = read_signal(job.input.signal)
    coregistration = read_json(job.input.coregistration)
    solution = mne.read_forward_solution(job.input.forward, verbose="error")
    weights, reference = beamformer.lcmv_weights(
        signal, fif.read_info(job), solution, quality["ranks"], job.settings["regularization"]
    )
    stored = xr.Dataset(
        {"weights": (("source", "channel"), np.asarray(weights))},
        coords={"channel": signal.ch_names},
        attrs={"source_unit": unit_of([reference])},
    )
    write_step(job, job.output.beamformer, stored, "beamformer", merged(quality, coregistration))
