"""Template anatomy, built from the fsaverage files that ship with MNE. Nothing is downloaded."""

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.fsaverage import FILES, scalp
from eigenrhythm.core.shared_work import once
from eigenrhythm.core.signal import Array

_ICO = 3  # 642 vertices per surface
_CONDUCTIVITY = (0.3, 0.006, 0.3)  # S/m: brain, skull, scalp
_SKULL_SHARE = 0.5  # of the way from the inner skull to the scalp
_MAX_SKULL_MM = 8.0  # below the brain the scalp is far away, in the face and neck
_MAX_SCALP_MM = 30.0
_MIN_SOURCE_DEPTH_MM = 5.0  # nearer the inner skull, a boundary element model is inaccurate


@dataclass(frozen=True)
class Anatomy:
    grid: mne.SourceSpaces
    meg_bem: mne.bem.ConductorModel  # one layer
    eeg_bem: mne.bem.ConductorModel  # three layers


def build_anatomy(spacing_mm: float) -> Anatomy:
    grid = discrete_sources(_deep_inside(_inner_skull(), spacing_mm / 1000))
    return Anatomy(grid, conductor_model(layers=1), conductor_model(layers=3))


def _deep_inside(skull: dict[str, Any], spacing: float) -> Array:
    """The points of MNE's volume source space, which takes 20 s to find which lie inside."""
    from scipy.spatial import KDTree

    ends = np.ceil([skull["rr"].min(axis=0) / spacing, skull["rr"].max(axis=0) / spacing]).T
    z, y, x = np.meshgrid(*(np.arange(*each) for each in ends[::-1]), indexing="ij")
    points = spacing * np.column_stack([x.ravel(), y.ravel(), z.ravel()])
    points = points[KDTree(skull["rr"]).query(points)[0] >= _MIN_SOURCE_DEPTH_MM / 1000]
    # That far from the skull, the vertex in nearly the same direction tells inside from outside.
    offsets = [each - skull["rr"].mean(axis=0) for each in (skull["rr"], points)]
    walls, radii = (np.linalg.norm(each, axis=1) for each in offsets)
    beyond = KDTree(offsets[0] / walls[:, None]).query(offsets[1] / radii[:, None])[1]
    return np.asarray(points[radii < walls[beyond]])


def _inner_skull() -> dict[str, Any]:
    file = FILES / "fsaverage-inner_skull-bem.fif"
    return dict(mne.read_bem_surfaces(file, verbose="error")[0])


def grid_points(grid: mne.SourceSpaces) -> Array:
    """Points x 3, in fsaverage coordinates in metres."""
    return np.asarray(grid[0]["rr"][grid[0]["vertno"]])


def discrete_sources(points: Array) -> mne.SourceSpaces:
    """For dipoles of free orientation, to which the normals that MNE asks for mean nothing."""
    places = {"rr": points, "nn": np.tile([0.0, 0.0, 1.0], (len(points), 1))}
    return mne.setup_volume_source_space(pos=places, verbose="error")


def conductor_model(layers: int, ico: int = _ICO, scale: float = 1.0) -> mne.bem.ConductorModel:
    inner = _inner_skull()
    (inner,) = _bem_model({"inner_skull": inner["rr"]}, inner["tris"], ico)
    shells = _three_layers(inner["rr"]) if layers == 3 else {"inner_skull": inner["rr"]}
    surfaces = _bem_model({name: scale * rr for name, rr in shells.items()}, inner["tris"], None)
    return _solution(surfaces)


def shells_of(surfaces: list[Any]) -> list[Any]:
    """All that a conductor depends on."""
    return [[each[key] for key in ("rr", "tris", "sigma")] for each in surfaces]


def _solution(surfaces: list[Any]) -> mne.bem.ConductorModel:
    return once(
        "-bem-sol.fif",
        shells_of(surfaces),
        lambda: mne.make_bem_solution(surfaces, verbose="error"),
        partial(mne.write_bem_solution, verbose="error"),
        partial(mne.read_bem_solution, verbose="error"),
    )


def conductor_from(meshes: dict[str, dict[str, Any]]) -> mne.bem.ConductorModel:
    """From nested meshes of any size, each sampled along rays from the innermost's centre."""
    inner = _inner_skull()
    (model,) = _bem_model({"inner_skull": inner["rr"]}, inner["tris"], _ICO)
    rays, centre = model["rr"] - model["rr"].mean(axis=0), meshes["inner_skull"]["rr"].mean(axis=0)
    shells = {
        name: centre + rays * distance_along(centre, rays, mesh)[:, None]
        for name, mesh in meshes.items()
    }
    try:
        if not np.isfinite(list(shells.values())).all():
            raise ValueError("a surface has a hole")
        return _solution(_bem_model(shells, model["tris"], None))
    except (RuntimeError, ValueError) as error:
        raise DataError(f"Its head surfaces make no conductor ({error}). Repair them.") from None


def _bem_model(layers: dict[str, Array], triangles: Array, ico: int | None) -> list[Any]:
    """MNE checks and decimates surfaces only when it reads them from a FreeSurfer folder."""
    with tempfile.TemporaryDirectory() as subjects:
        folder = Path(subjects, "template", "bem")
        folder.mkdir(parents=True)
        for name, vertices in layers.items():
            mne.write_surface(folder / f"{name}.surf", 1000 * vertices, triangles, verbose="error")
        conductivity = _CONDUCTIVITY[: len(layers)]
        surfaces = mne.make_bem_model("template", ico, conductivity, subjects, verbose="error")
    # FreeSurfer's files are big-endian, which MNE's compiled kernels refuse.
    return [{**surface, "tris": surface["tris"].astype(np.int32)} for surface in surfaces]


def _three_layers(inner: Array) -> dict[str, Array]:
    """MNE ships no outer skull, so one is placed between the inner skull and the scalp."""
    centre = inner.mean(axis=0)
    radius = np.linalg.norm(inner - centre, axis=1)
    outward = (inner - centre) / radius[:, None]
    gap = np.minimum(distance_along(centre, outward, scalp()) - radius, _MAX_SCALP_MM / 1000)
    skull = np.minimum(_SKULL_SHARE * gap, _MAX_SKULL_MM / 1000)
    return {
        "inner_skull": inner,
        "outer_skull": inner + skull[:, None] * outward,
        "outer_skin": inner + gap[:, None] * outward,
    }


def distance_along(origin: Array, directions: Array, surface: dict[str, Any]) -> Array:
    """How far each ray from `origin` goes before it meets the surface; infinite if it does not."""
    corners = surface["rr"][surface["tris"]] - origin
    # A ray passes through a triangle when it is a positive mixture of the corners' directions.
    mixtures = np.linalg.inv(corners.transpose(0, 2, 1)) @ directions.T
    with np.errstate(divide="ignore"):
        distances = np.where((mixtures >= -1e-9).all(axis=1), 1 / mixtures.sum(axis=1), np.inf)
    return np.asarray(distances.min(axis=0))
