"""One person's head. Source points stay the template's, moved into it, so all share an atlas."""

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from eigenrhythm.core import fsaverage
from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.sources import template

Mesh = dict[str, Any]  # "rr" in metres, and "tris"

_MIN_SHAPE_POINTS = 20
_STRAY = 0.015  # m; a digitised point further from the scalp is a slip of the pen
_POOR_FIT_MM = 8.0
_SCALES = (0.7, 1.2)


@dataclass(frozen=True)
class Head:
    """Points are in the person's own MRI frame, in metres."""

    description: str
    head_to_mri: mne.Transform
    scalp: Mesh
    conductor: Callable[[int], mne.bem.ConductorModel]  # of one layer or three
    place: Callable[[Array], Array]  # from fsaverage coordinates
    cortex: Callable[[Array], Array] | None = None  # fsaverage5 vertices, left then right


def affine(matrix: Array) -> Callable[[Array], Array]:
    return lambda points: np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def grown(mesh: Mesh, distance: float) -> Mesh:
    """Pushed out from its centre."""
    offsets = mesh["rr"] - mesh["rr"].mean(axis=0)
    outward = offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
    return {"rr": mesh["rr"] + distance * outward, "tris": mesh["tris"]}


def scaled_template(info: mne.Info) -> Head:
    """fsaverage, scaled alike in all directions and aligned to the digitised head shape."""
    with tempfile.TemporaryDirectory() as subjects:
        folder = Path(subjects, "fsaverage")
        (folder / "bem").mkdir(parents=True)
        for name in ("fsaverage-head.fif", "fsaverage-fiducials.fif"):
            shutil.copy(fsaverage.FILES / name, folder / "bem")
        transform, scale, fit = coregister(info, folder, scale=True)
    if not _SCALES[0] <= scale <= _SCALES[1]:
        raise DataError(
            f"The template would be scaled by {scale:.2f} to fit its head shape, which no head "
            "needs. Check the digitised points, or set sources.scale_template: false."
        )
    scalp = fsaverage.scalp()
    return Head(
        f"fsaverage scaled by {scale:.3f}; {fit}",
        transform,
        {"rr": scale * scalp["rr"], "tris": scalp["tris"]},
        lambda layers: template.conductor_model(layers, scale=scale),
        lambda points: scale * points,
    )


def coregister(info: mne.Info, folder: Path, scale: bool) -> tuple[mne.Transform, float, str]:
    """By fiducials and then by closest points, to a FreeSurfer folder's scalp."""
    kinds = [point["kind"] for point in info["dig"] or []]
    shape = sum(kind in (FIFF.FIFFV_POINT_EXTRA, FIFF.FIFFV_POINT_EEG) for kind in kinds)
    fiducials = kinds.count(FIFF.FIFFV_POINT_CARDINAL)
    if fiducials < 3 or shape < _MIN_SHAPE_POINTS:
        way_out = "set sources.scale_template: false" if scale else "give it a trans file"
        raise DataError(
            f"Automatic coregistration needs 3 fiducials and {_MIN_SHAPE_POINTS} digitised points, "
            f"and it has {fiducials} and {shape}. Add them, or {way_out}."
        )
    with mne.use_log_level("error"):
        fit = mne.coreg.Coregistration(info, folder.name, folder.parent)
        fit.set_scale_mode("uniform" if scale else None).fit_fiducials()
        fit.fit_icp(n_iterations=10, nasion_weight=2.0).omit_head_shape_points(_STRAY)
        fit.fit_icp(n_iterations=30, nasion_weight=10.0)
        distance = 1000 * float(np.median(fit.compute_dig_mri_distances()))
    summary = f"digitised points lie a median {distance:.1f} mm from its scalp"
    if distance > _POOR_FIT_MM:
        warn(f"The automatic coregistration is poor: {summary}. Give it a trans file.")
    return fit.trans, float(fit.scale[0]), summary
