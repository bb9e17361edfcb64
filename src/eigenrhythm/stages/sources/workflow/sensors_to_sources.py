"""The template's anatomy, its parcels, and a recording's forward model."""

from dataclasses import replace
from typing import Any

import mne
import xarray as xr

from eigenrhythm.core.files import atomic, write_json
from eigenrhythm.core.storage import write_dataset
from eigenrhythm.pipeline.job import Job
from eigenrhythm.stages.inputs.anonymous import anonymous_forward, anonymous_sources
from eigenrhythm.stages.sources import forward, parcels, surface, template
from eigenrhythm.stages.sources.any_atlas import read_atlas
from eigenrhythm.stages.sources.ready import ready_forward
from eigenrhythm.stages.sources.vertices import REACH_MM
from eigenrhythm.stages.sources.workflow import fif
from eigenrhythm.stages.sources.workflow.heads import head_of, path_setting


def build_anatomy(job: Job) -> None:
    anatomy = template.build_anatomy(job.settings["grid_spacing_mm"])
    if job.settings["points"] == "cortex":
        anatomy = replace(anatomy, grid=template.discrete_sources(surface.build_surface().points))
    with atomic(job.output.grid) as partial:
        anonymous_sources(anatomy.grid).save(partial, verbose="error")
    for path, bem in ((job.output.meg_bem, anatomy.meg_bem), (job.output.eeg_bem, anatomy.eeg_bem)):
        with atomic(path) as partial:
            mne.write_bem_solution(partial, bem, verbose="error")
    write_json(job.output.anatomy, {"template": "fsaverage", "settings": job.settings})


def label_grid(job: Job) -> None:
    chosen, by_vertex = read_atlas(job.settings["atlas"], dict(job.settings["labels"]))
    points = template.grid_points(mne.read_source_spaces(job.input.grid, verbose="error"))
    if job.settings["points"] == "grid":
        labels = chosen.label(points)
    elif by_vertex is None:
        labels = chosen.label(points, REACH_MM)
    else:
        labels = by_vertex[:, surface.build_surface().vertices].ravel()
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
    info, anatomy = fif.read_info(job), fif.read_anatomy(job)
    points = template.grid_points(anatomy.grid)
    if ready := path_setting(job, "forward"):
        folder, names = path_setting(job, "anatomy"), surface.sensor_names(info)
        solution, kept = ready_forward(ready, folder, info, names, points)
        found: dict[str, Any] = {"head": "the forward model that was given"}
    else:
        head = head_of(job, info)
        found = {
            "head": head.description if head else "fsaverage, aligned by its fiducials",
            "sensor_height_mm": forward.check_coregistration(info, head),
            "outline": forward.outline(info, head),
        }
        if head is None:
            solution, kept = forward.make_forward(info, anatomy), None
        elif job.settings["points"] == "cortex":
            solution, kept = forward.personal_forward(
                info, head, surface.points_in(head, surface.build_surface())
            )
        else:
            solution, kept = forward.personal_forward(info, head, head.place(points))
    with atomic(job.output.forward) as partial:
        mne.write_forward_solution(partial, anonymous_forward(solution), verbose="error")
    found |= {"points": None if kept is None else kept.tolist(), "warnings": job.warnings}
    write_json(job.output.coregistration, found)
