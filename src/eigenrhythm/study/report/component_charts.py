"""A recording's independent components, as shapes for its page."""

import base64
import io
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib import colormaps
from PIL import Image

from eigenrhythm.core.signal import Array
from eigenrhythm.figures.scalp import scalp_images
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.study.report.recording_charts import Shapes, path_through, ticks

SPECTRUM_WIDTH, COURSE_WIDTH, HEIGHT = 150, 240, 50  # pixels
_MAP_PIXELS, _MAP_COLOURS = 40, 33
_DECADES = 4.0  # at most, so that a notch does not flatten the rest


def component_shapes(excerpt: xr.Dataset, rows: list[Row]) -> Iterator[Shapes]:
    """`rows` have each one's label and fate."""
    if not rows:
        return
    frequency = excerpt["freq"].values
    shown = (frequency >= 1) & (frequency < frequency[-1])
    limits = (0.0, float(frequency[shown][-1]))
    across = np.interp(frequency[shown], limits, (0, SPECTRUM_WIDTH))
    times = np.linspace(0, COURSE_WIDTH, excerpt.sizes["time"])
    powers, courses = excerpt["component_psd"].values, excerpt["component_course"].values
    for row, picture, power, course in zip(rows, _maps(excerpt), powers, courses, strict=True):
        level = np.log10(np.maximum(power[shown], power.max() * 10**-_DECADES))
        reach = np.abs(np.nan_to_num(course)).max() or 1.0
        yield row | {
            "map": picture,
            "spectrum": path_through(
                across, np.interp(level, (level.min(), level.max()), (HEIGHT, 0))
            ),
            "ticks": ticks(limits, SPECTRUM_WIDTH, 4),
            "course": path_through(times, HEIGHT / 4 * (1 - course / reach)),
        }


def _maps(excerpt: xr.Dataset) -> list[str | None]:
    """Each is drawn on the sensors that it lies in: electrodes, or else magnetometers."""
    maps, kinds = excerpt["component_map"].values, excerpt["sensor_kind"].values
    positions = excerpt["sensor_position"].values
    pictures: list[str | None] = [None] * len(maps)
    for kind in ("grad", "mag", "eeg"):
        sensors = (kinds == kind) & np.isfinite(positions).all(axis=1)
        rows = np.flatnonzero(maps[:, sensors].any(axis=1))
        if not len(rows) or sensors.sum() < 4:
            continue
        # The two gradiometers at one place look in different directions, so signs mean nothing.
        values = np.abs(maps[rows][:, sensors]) if kind == "grad" else maps[rows][:, sensors]
        images = scalp_images(values, positions[sensors], kind, _MAP_PIXELS)
        for row, image in zip(rows, images, strict=True):
            pictures[row] = _as_png(image)
    return pictures


def _as_png(image: Array) -> str:
    levels = np.rint((image[::-1] / np.abs(image).max() + 1) / 2 * (_MAP_COLOURS - 1))
    picture = Image.fromarray(levels.astype(np.uint8))
    picture.putpalette(
        colormaps["RdBu_r"](np.linspace(0, 1, _MAP_COLOURS), bytes=True)[:, :3].tobytes()
    )
    picture.save(packed := io.BytesIO(), "png")
    return f"data:image/png;base64,{base64.b64encode(packed.getvalue()).decode()}"
