"""The recordings' spectra and maps side by side, on their common places."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from eigenrhythm.core.places import Places, channels_of, common_places
from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.spectrum.summaries import maps_of
from eigenrhythm.methods.spectrum.workflow.comparable import WHOLE, unlike_the_others


@dataclass(frozen=True)
class SpectrumMaps:
    coords: xr.Dataset  # of the channels
    maps: dict[str, Array]  # by the phenotypes' names, less their prefix
    frequency: Array  # those that are clear of filters and the mains
    power: Array  # channels x those frequencies
    seconds: float
    is_whole: bool = True  # whether it has nearly all of the study's frequencies

    @classmethod
    def of(cls, fit: xr.Dataset) -> "SpectrumMaps":
        compared, unlike = fit["compared"].values, unlike_the_others(fit)
        return cls(
            channels_of(fit),
            {
                str(name): each.values * (np.nan if name in unlike else 1)
                for name, each in maps_of(fit).items()
            },
            fit["frequency"].values[compared],
            fit["power"].values[:, compared],
            fit["duration"].item(),
            WHOLE not in unlike,
        )


def read_spectra(paths: Iterable[str]) -> list[SpectrumMaps]:
    return [SpectrumMaps.of(read_dataset(path)) for path in paths]


def shared_places(recordings: Sequence[SpectrumMaps]) -> Places:
    return common_places([each.coords for each in recordings])


def stacked_map(recordings: Sequence[SpectrumMaps], places: Places, name: str) -> Array:
    """Recordings x places. A value that is missing stays so, as do those filled in from it."""
    own = [each.maps[name] for each in recordings]
    lacking = [places.carried(index, np.isnan(each)) > 0 for index, each in enumerate(own)]
    whole = [np.where(np.isnan(each), _level(each), each) for each in own]
    is_ratio = name.endswith("_power") and not name.endswith("_periodic_power")
    return np.where(lacking, np.nan, places.maps(whole, logarithmic=is_ratio))


def _level(values: Array) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else np.nan


def stacked_spectra(recordings: Sequence[SpectrumMaps], places: Places) -> tuple[Array, Array]:
    """Recordings x places x frequencies, and those frequencies: the ones that all have."""
    frequency = recordings[0].frequency
    for each in recordings:
        frequency = frequency[np.isin(frequency, each.frequency)]
    own = [each.power[:, np.isin(each.frequency, frequency)] for each in recordings]
    spectra = np.empty((len(own), len(places.names), len(frequency)))
    for index in range(len(frequency)):
        spectra[..., index] = places.maps([each[:, index] for each in own])
    return spectra, frequency
