"""The fsaverage5 meshes that ship with nilearn. Nothing is downloaded."""

from functools import cache
from typing import Any

import numpy as np

from eigenrhythm.core.signal import Array

HEMISPHERES = ("left", "right")
MESH_VERTICES = 10242  # in each hemisphere


@cache
def _meshes() -> Any:
    from nilearn.datasets import load_fsaverage

    return load_fsaverage("fsaverage5")


def coordinates(name: str) -> Array:
    """Hemispheres x vertices x 3 in metres, of white_matter, pial, inflated or sphere."""
    parts = _meshes()[name].parts
    return np.array([parts[side].coordinates for side in HEMISPHERES], np.float64) / 1000


def faces() -> Array:
    """Hemispheres x triangles x 3 vertex numbers."""
    return np.array([_meshes()["inflated"].parts[side].faces for side in HEMISPHERES])


def unit_sphere() -> Array:
    """Vertices x 3. Both hemispheres share it, though a vertex is not its namesake's homologue."""
    points = coordinates("sphere")[0]
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def upsampling(vertices: Array) -> Any:
    """A sparse matrix from these vertices to all of a hemisphere's, which keeps their values."""
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    sphere = unit_sphere()
    distance, nearest = KDTree(sphere[vertices]).query(sphere, k=3)
    weights = np.where(distance[:, :1] == 0, distance == 0, np.maximum(distance, 1e-12) ** -2)
    weights /= weights.sum(axis=1, keepdims=True)
    starts = np.arange(0, weights.size + 1, 3)
    return csr_array((weights.ravel(), nearest.ravel(), starts), (len(sphere), len(vertices)))
