"""Simple charts drawn straight into pixels, for figures that every recording gets.

Matplotlib spends most of such a figure's time on making axes and ticks. A `Sketch` has a fixed
layout and neither, and writes the same files.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib import get_data_path
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageDraw, ImageFont

from eigenrhythm.core.files import PathLike
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import Array
from eigenrhythm.figures import scalp
from eigenrhythm.figures.figure_table import Panel, write_panels
from eigenrhythm.figures.marks import Marks
from eigenrhythm.figures.style import DPI, log_ticks, numbers_of, save_png

Box = tuple[float, float, float, float]  # left, top, width and height, in inches
_FINER = 2  # shapes are drawn this much larger and then shrunk, which smooths their edges
_PIXELS = DPI * _FINER  # in an inch
_TICK, _DASH, _DOT = 0.05, 0.06, 0.012  # inches
_CORNERS = np.array([[-1, -1], [1, 1]])  # of the square around a circle
_BAND = "#E6E6E6"


@dataclass(frozen=True)
class Curve:
    label: str
    x: Array
    y: Array
    colour: str
    dashed: bool = False


@dataclass(frozen=True)
class LogChart:
    """Curves over a band, with a logarithmic vertical axis."""

    curves: list[Curve]
    band: tuple[str, Array, Array, Array]  # its label, x, and its lower and upper edges
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]
    x_label: str
    y_label: str


class Sketch:
    def __init__(self, width: float, height: float) -> None:
        self._image = Image.new("RGB", _size(width, height), "white")
        self._pen = ImageDraw.Draw(self._image)
        self._texts: list[tuple[str, float, float, float, str]] = []
        self._panels: list[Panel] = []

    def chart(self, box: Box, chart: LogChart) -> None:
        left, top, width, height = box
        (x_low, x_high), (y_low, y_high) = chart.x_limits, np.log(chart.y_limits)

        def inches(x: Array, y: Array) -> Array:
            """From the box's own corner."""
            with np.errstate(divide="ignore", invalid="ignore"):
                down = np.clip((y_high - np.log(y)) / (y_high - y_low), -1, 2)
            return np.column_stack([width * (x - x_low) / (x_high - x_low), height * down])

        name, x, low, high = chart.band
        inside = Image.new("RGB", _size(width, height), "white")  # which cuts off what lies beyond
        pen, edge = ImageDraw.Draw(inside), (np.r_[x, x[::-1]], np.r_[low, high[::-1]])
        pen.polygon(_points(inches(*edge)), _BAND)
        for curve in chart.curves:
            _stroke(pen, inches(curve.x, curve.y), curve.colour, curve.dashed)
        self._image.paste(inside, _size(left, top))
        self._axes(box, chart)
        self._legend(left - 0.4, top - 0.17, chart)
        marks = [Marks(each.label, "line", {"x": each.x, "y": each.y}) for each in chart.curves]
        marks.append(Marks(name, "outline", dict(zip("xy", edge, strict=True))))
        self._panels.append(({"x": chart.x_label, "y": chart.y_label}, marks))

    def head(
        self, box: Box, values: Array, channels: xr.DataArray, colours: ScalarMappable, label: str
    ) -> None:
        """With its colour bar at the foot of the box. The channels must be `on_scalp`."""
        left, top, width, height = box
        radius = width / 2.1
        centre = np.array([left + width / 2, top + 1.2 * radius])
        image, places = scalp.head_image(values, channels)
        across = _size(2 * radius, 2 * radius)
        painted = Image.fromarray(np.asarray(colours.to_rgba(image[::-1], bytes=True))[..., :3])
        ImageDraw.Draw(mask := Image.new("L", across)).ellipse((0, 0, *across), 255)
        corner = _size(*(centre - radius))
        self._image.paste(painted.resize(across, Image.Resampling.BILINEAR), corner, mask)
        self._pen.ellipse(_points(centre + radius * _CORNERS), outline="black", width=3)
        _stroke(self._pen, centre + np.transpose(scalp.NOSE) * [radius, -radius], "black")
        for place in centre + places * [radius, -radius] if len(places) < scalp.MOST_DOTS else []:
            self._pen.ellipse(_points(place + _DOT * _CORNERS), "black")
        self._key((left + 0.2, top + height - 0.1, width - 0.4, 0.1), colours, label)
        marks = Marks(label, "map", {"place": channels.values.tolist(), "value": values})
        self._panels.append(({"value": label}, [marks]))

    def save(self, path: PathLike) -> None:
        """As PNG, with its numbers beside it."""
        image = self._image.reduce(_FINER)
        for text in self._texts:
            _write(image, *text)
        save_png(image, path)
        write_panels(self._panels, numbers_of(path))

    def _axes(self, box: Box, chart: LogChart) -> None:
        left, top, width, height = box
        bottom, (first, last) = top + height, chart.x_limits
        self._rule((left, top), (left, bottom), (left + width, bottom))
        for value in MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(first, last):
            if first <= value <= last:
                x = left + width * (value - first) / (last - first)
                self._rule((x, bottom), (x, bottom + _TICK))
                self._texts.append((f"{value:g}", x, bottom + 1.6 * _TICK, 10, "mt"))
        low, high = chart.y_limits
        for value, text in log_ticks(low, high):
            y = bottom - height * math.log(value / low) / math.log(high / low)
            self._rule((left - _TICK, y), (left, y))
            self._texts.append((text, left - 1.6 * _TICK, y, 10, "rm"))
        self._texts.append((chart.x_label, left + width / 2, bottom + 0.3, 10, "mt"))
        self._texts.append((chart.y_label, left - 0.7, top + height / 2, 10, "upright"))

    def _legend(self, left: float, middle: float, chart: LogChart) -> None:
        band = Curve(chart.band[0], np.empty(0), np.empty(0), _BAND)
        for each in (*chart.curves, band):
            ends = np.array([[left, middle], [left + 0.18, middle]])
            _stroke(self._pen, ends, each.colour, each.dashed, 18 if each is band else 3)
            self._texts.append((each.label, left + 0.22, middle, 8, "lm"))
            left += 0.32 + _font(8).getlength(each.label) / DPI

    def _key(self, box: Box, colours: ScalarMappable, label: str) -> None:
        (left, top, width, height), ends = box, colours.get_clim()
        ramp = np.asarray(colours.to_rgba(np.linspace(*ends, 64)[None], bytes=True))[..., :3]
        bar = Image.fromarray(ramp).resize(_size(width, height), Image.Resampling.BILINEAR)
        self._image.paste(bar, _size(left, top))
        for x, end in zip((left, left + width), ends, strict=True):
            self._texts.append((f"{end:.3g}", x, top + height + _TICK, 8, "mt"))
        self._texts.append((label, left + width / 2, top + height + 0.22, 10, "ma"))

    def _rule(self, *corners: tuple[float, float]) -> None:
        _stroke(self._pen, np.array(corners), "black", width=2)


def _size(width: float, height: float) -> tuple[int, int]:
    return round(width * _PIXELS), round(height * _PIXELS)


def _points(inches: Array) -> Sequence[float]:
    return list((inches[np.isfinite(inches).all(axis=1)] * _PIXELS).ravel().tolist())


def _stroke(
    pen: ImageDraw.ImageDraw, inches: Array, colour: str, dashed: bool = False, width: int = 3
) -> None:
    """It breaks off where there is no value."""
    for start, stop in true_runs(np.isfinite(inches.sum(axis=1))):
        pieces = [line := inches[start:stop]]
        if dashed:
            along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
            ends = np.arange(0, along[-1], 1.6 * _DASH)[:, None] + [0, _DASH]
            pieces = list(np.stack([np.interp(ends, along, each) for each in line.T], axis=-1))
        for piece in (piece for piece in pieces if len(piece) > 1):
            pen.line(_points(piece), colour, width)


def _write(image: Image.Image, text: str, x: float, y: float, points: float, anchor: str) -> None:
    """`anchor` is Pillow's, or "upright" for text that runs upwards about this point."""
    font, x, y = _font(points), x * DPI, y * DPI
    if anchor != "upright":
        ImageDraw.Draw(image).text((x, y), text, "black", font, anchor)
        return
    mask = Image.new("L", (math.ceil(font.getlength(text)), round(2.4 * points)))
    ImageDraw.Draw(mask).text((0, 0), text, 255, font)
    corner = round(x - mask.height / 2), round(y - mask.width / 2)
    image.paste("black", corner, mask.transpose(Image.Transpose.ROTATE_90))


@cache
def _font(points: float) -> ImageFont.FreeTypeFont:
    """Matplotlib's, so that all figures look alike."""
    path = Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    return ImageFont.truetype(path, points * DPI / 72, layout_engine=ImageFont.Layout.BASIC)
