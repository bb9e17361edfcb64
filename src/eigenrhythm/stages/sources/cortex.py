"""Parcel values on the inflated fsaverage5 cortex that ships with nilearn."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from eigenrhythm.core import mesh
from eigenrhythm.core.shared_work import array_once
from eigenrhythm.core.signal import Array
from eigenrhythm.figures.marks import declare_map
from eigenrhythm.figures.surface_plot import draw_faces
from eigenrhythm.stages.sources.atlas import UNLABELLED, Atlas

_REACH_MM = 6.0  # the atlas comes from one brain, whose folds are not quite the template's
_MIDLINE = 0.002  # m; a parcel centred nearer than this belongs to both sides


def _parcels_of_faces(volume: Array, affine: Array, centres: Array) -> Array:
    middle, parcels = (mesh.coordinates("pial") + mesh.coordinates("white_matter")) / 2, []
    for points, faces, side in zip(middle, mesh.faces(), (1, -1), strict=True):
        # The atlas's midline bends, but a parcel must not show on the other hemisphere.
        own = np.where((side * centres[:, 0] > _MIDLINE)[volume], UNLABELLED, volume)
        parcels.append(Atlas([], [], own, affine).label(points[faces].mean(axis=1), _REACH_MM))
    return np.array(parcels)


class Cortex:
    def __init__(self, parcellation: xr.Dataset) -> None:
        atlas = (parcellation[name].values for name in ("volume", "affine", "centre"))
        self.names = parcellation["parcel"].values.tolist()
        self.parcels = array_once("faces", _parcels_of_faces, *atlas)  # hemispheres x triangles

    def draw(
        self, axes: Axes, values: Array, colours: ScalarMappable, pale: Array | None = None
    ) -> None:
        """Parcels that are not significant are marked in `pale`."""
        shown = np.where(self.parcels == UNLABELLED, np.nan, values[self.parcels])
        draw_faces(axes, shown, colours, pale=None if pale is None else pale[self.parcels])
        declare_map(axes, self.names, values, colours, pale)
