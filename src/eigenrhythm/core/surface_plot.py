"""Values on the inflated fsaverage5 cortex, from the side and from the midline.

Which triangle each pixel shows is found once. A map is then an image, drawn in milliseconds;
Matplotlib's 3-D axes take a second for each view.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import IdentityTransform

from eigenrhythm.core import mesh
from eigenrhythm.core.signal import Array

Layout = Literal["grid", "row"]
_WIDTH, _HEIGHT = 270, 195  # pixels of one view
_LENGTH = 250  # pixels from the back of the brain to the front
_NO_VALUE = 0.6  # grey
# Hemisphere, and the side it is seen from (-1 is the left).
_VIEWS = ((0, -1), (0, 1), (1, -1), (1, 1))
_LAYOUTS = {"grid": ((0, 3), (1, 2)), "row": ((0, 1, 2, 3),)}


@dataclass(frozen=True)
class _Picture:
    face: Array  # rows x columns; counts through the left hemisphere, then the right; -1 is none
    light: Array


def draw_vertices(
    axes: Axes, values: Array, vertices: Array, colours: ScalarMappable, layout: Layout = "grid"
) -> None:
    """`values` are hemispheres x vertices, or that flattened, at these fsaverage5 `vertices`."""
    everywhere = np.reshape(values, (2, len(vertices))) @ mesh.upsampling(vertices).T
    corners = [side[faces] for side, faces in zip(everywhere, mesh.faces(), strict=True)]
    draw_faces(axes, np.mean(corners, axis=2), colours, layout)


def draw_faces(axes: Axes, values: Array, colours: ScalarMappable, layout: Layout = "grid") -> None:
    """`values` are hemispheres x triangles, in the order of `mesh.faces`. NaN is grey."""
    picture, values = _picture(layout), np.ravel(values)
    shades = np.array(colours.to_rgba(values), np.float32)
    shades[np.isnan(values)] = (_NO_VALUE, _NO_VALUE, _NO_VALUE, 1)
    image = shades[picture.face]
    image[..., :3] *= picture.light[..., None]
    image[picture.face < 0] = (1, 1, 1, 0)
    axes.imshow((255 * image).round().astype(np.uint8))
    for label, x in (("Left", 0.25), ("Right", 0.75)):
        axes.text(x, 1, label, ha="center", va="top", fontsize=8, transform=axes.transAxes)
    axes.set_ylim(len(image), -0.12 * _HEIGHT)
    axes.set_axis_off()


@cache
def _picture(layout: Layout) -> _Picture:
    rows = [[_view(*_VIEWS[index]) for index in row] for row in _LAYOUTS[layout]]
    face = np.block([[view.face for view in row] for row in rows])
    return _Picture(face, np.block([[view.light for view in row] for row in rows]))


@cache
def _view(hemisphere: int, side: int) -> _Picture:
    points, faces = mesh.coordinates("inflated")[hemisphere], mesh.faces()[hemisphere]
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    corners = (points - centre)[faces] * _LENGTH / np.ptp(points[:, 1])
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = side * normals[:, 0] / np.linalg.norm(normals, axis=1)
    order = np.argsort(side * corners[:, :, 0].mean(axis=1))
    order = order[facing[order] > 0]
    shown = _topmost(corners[order][:, :, 1:] * [side, 1] + [_WIDTH / 2, _HEIGHT / 2])
    face = np.where(shown < 0, -1, order[shown] + hemisphere * len(faces))
    return _Picture(face, 0.6 + 0.4 * np.sqrt(facing[order][shown]))


def _topmost(triangles: Array) -> Array:
    """The last triangle that covers each pixel, or -1: each is drawn with its number as colour."""
    numbers = np.arange(1, len(triangles) + 1)
    codes = np.column_stack([numbers // 256, numbers % 256, 0 * numbers]) / 255
    figure = Figure(figsize=(_WIDTH, _HEIGHT), dpi=1, facecolor="black")
    canvas = FigureCanvasAgg(figure)
    drawn = PolyCollection(list(triangles), facecolors=codes, linewidths=0, antialiaseds=False)
    drawn.set_transform(IdentityTransform())
    figure.add_artist(drawn)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba()).astype(int)
    return np.asarray(256 * pixels[..., 0] + pixels[..., 1] - 1)
