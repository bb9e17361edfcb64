"""Parcel values on the inflated fsaverage5 cortex that ships with nilearn."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection

from eigenrhythm.core.signal import Array
from eigenrhythm.sources.atlas import UNLABELLED, Atlas

_REACH_MM = 6.0  # the atlas comes from one brain, whose folds are not quite the template's
_MIDLINE = 0.002  # m; a parcel centred nearer than this belongs to both sides
# Hemisphere, the side it is seen from (-1 is the left), and its place in a 2 x 2 grid.
_VIEWS = (("left", -1, 0, 0), ("right", 1, 1, 0), ("left", 1, 0, 1), ("right", -1, 1, 1))


@dataclass(frozen=True)
class _View:
    corners: Array  # visible triangles x 3 x 2, furthest first
    parcels: Array
    light: Array


class Cortex:
    """Drawn as flat polygons: Matplotlib's 3-D axes take a second for each of dozens of views."""

    def __init__(self, parcellation: xr.Dataset) -> None:
        from nilearn.datasets import load_fsaverage

        names, lobes = (parcellation[name].values.tolist() for name in ("parcel", "lobe"))
        volume, rightwards = parcellation["volume"].values, parcellation["centre"].values[:, 0]
        meshes = load_fsaverage("fsaverage5")
        self.views = []
        for hemisphere, side, column, row in _VIEWS:
            pial, white, inflated = (
                meshes[name].parts[hemisphere] for name in ("pial", "white_matter", "inflated")
            )
            middle = (pial.coordinates + white.coordinates)[pial.faces].mean(axis=1) / 2000
            points = inflated.coordinates - inflated.coordinates.mean(axis=0)
            corners = points[inflated.faces] / np.ptp(points[:, 1])
            normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            facing = side * normals[:, 0] / np.linalg.norm(normals, axis=1)
            order = np.argsort(side * corners[:, :, 0].mean(axis=1))
            order = order[facing[order] > 0]
            flat = corners[order][:, :, 1:] * [side, 1] + [1.08 * column, -0.78 * row]
            # The atlas's midline bends, but a parcel must not show on the other hemisphere.
            opposite = rightwards * (1 if hemisphere == "left" else -1) > _MIDLINE
            own = np.where(opposite[volume], UNLABELLED, volume)
            atlas = Atlas(names, lobes, own, parcellation["affine"].values)
            parcels = atlas.label(middle[order], _REACH_MM)
            self.views.append(_View(flat, parcels, 0.6 + 0.4 * np.sqrt(facing[order])))

    def draw(self, axes: Axes, values: Array, colours: ScalarMappable) -> None:
        for view in self.views:
            faces = np.array(colours.to_rgba(values[view.parcels]))
            faces[view.parcels == UNLABELLED, :3] = 0.6
            faces[:, :3] *= view.light[:, None]
            axes.add_collection(
                PolyCollection(
                    list(view.corners), facecolors=faces, edgecolors=faces, linewidths=0.3
                )
            )
        for label, x in (("Left", 0.0), ("Right", 1.08)):
            axes.text(x, 0.42, label, ha="center", fontsize=8)
        axes.set(xlim=(-0.6, 1.68), ylim=(-1.2, 0.5), aspect="equal")
        axes.set_axis_off()
