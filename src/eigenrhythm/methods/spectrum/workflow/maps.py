"""Each recording's spectra, and its measures at every place."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from eigenrhythm.core.places import Places, channels_of
from eigenrhythm.core.signal import Array
from eigenrhythm.core.spectra import squared_unit
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.spectrum.summaries import main_unit, maps_of
from eigenrhythm.methods.spectrum.workflow.comparable import WHOLE, unlike_the_others, up_to
from eigenrhythm.methods.spectrum.workflow.results import WHOLE_MAP, map_name
from eigenrhythm.pipeline.maps import FILTERED, RecordingMaps, stacked
from eigenrhythm.pipeline.results import Asked


def read_fits(asked: Asked) -> list[xr.Dataset]:
    fits = map(read_dataset, asked.files["fits"])
    return [up_to(fit, asked.top) if asked.top < np.inf else fit for fit in fits]


def read(asked: Asked) -> list[RecordingMaps]:
    return list(map(recording_maps, read_fits(asked)))


def recording_maps(fit: xr.Dataset) -> RecordingMaps:
    """The whole spectrum has the frequencies that are clear of filters and the mains."""
    compared, unlike = fit["compared"].values, unlike_the_others(fit)
    measures = {
        map_name(str(name)): each.values * (np.nan if name in unlike else 1)
        for name, each in maps_of(fit).items()
    }
    return RecordingMaps(
        channels_of(fit),
        {WHOLE_MAP: fit["power"].values[:, compared], **measures},
        {WHOLE_MAP: f"{squared_unit(main_unit(fit))}/Hz"},
        {WHOLE_MAP: FILTERED} if WHOLE in unlike else {},
        fit["frequency"].values[compared],
    )


def stacked_measure(recordings: Sequence[RecordingMaps], places: Places, name: str) -> Array:
    is_ratio = name.endswith("_power") and not name.endswith("_periodic_power")
    return stacked(recordings, places, map_name(name), is_ratio)
