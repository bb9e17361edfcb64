"""Values at the cortex's vertices, as means within the study's parcels."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from eigenrhythm.core.signal import Array
from eigenrhythm.stages.sources.atlas import Atlas

REACH_MM = 4.0  # the surface runs under the grey matter that an atlas labels


def vertex_labels(surface: xr.Dataset, parcellation: xr.Dataset) -> Array:
    """Each vertex's parcel, left hemisphere first."""
    names = parcellation["parcel"].values.tolist()
    atlas = Atlas(names, [], parcellation["volume"].values, parcellation["affine"].values)
    return atlas.label(surface["position"].values.reshape(-1, 3), REACH_MM)


@dataclass(frozen=True)
class VertexParcels:
    coords: xr.Dataset  # of the parcels that hold a vertex, as a signal's channels have them
    weights: Array  # those parcels x the vertices of both hemispheres

    @classmethod
    def of(cls, surface: xr.Dataset, parcellation: xr.Dataset) -> "VertexParcels":
        names, labels = parcellation["parcel"].values, vertex_labels(surface, parcellation)
        members = np.arange(len(names))[:, None] == labels
        held = members.any(axis=1)
        centres = zip("xyz", parcellation["centre"].values[held].T, strict=True)
        coords = {"channel": names[held], "ch_type": ("channel", ["parcel"] * held.sum())}
        coords |= {axis: ("channel", values) for axis, values in centres}
        return cls(xr.Dataset(coords=coords), members[held] / members[held].sum(axis=1)[:, None])
