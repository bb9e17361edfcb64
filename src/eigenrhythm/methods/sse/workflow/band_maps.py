"""Each recording's band power at every place, and its coherence between every two."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from eigenrhythm.core.places import Places, channels_of, common_places
from eigenrhythm.core.signal import Array
from eigenrhythm.core.spectra import band_average
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.sse.model import bands_of, stored_model


@dataclass(frozen=True)
class BandMaps:
    coords: xr.Dataset  # of the channels
    bands: list[str]
    power: Array  # bands x channels
    coherence: Array  # bands x channels x channels
    stable: bool

    @property
    def channels(self) -> list[str]:
        return list(self.coords["channel"].values.tolist())


def read_up_to(path: str, top: float) -> xr.Dataset:
    """A fit whose bands end by this frequency. Those that it cuts have no coherence."""
    stored = read_dataset(path)
    for index, (low, high) in enumerate(bands_of(stored).values() if top < np.inf else []):
        if low < top < high:
            cross = band_average(stored_model(stored), (low, top))[0]
            stored["band_cross_spectrum"][index], stored["band_coherence"][index] = cross, np.nan
            stored["band_high"][index] = top
    return stored


def read_maps(paths: Iterable[str], top: float = np.inf) -> list[BandMaps]:
    return [
        BandMaps(
            channels_of(stored),
            stored["band"].values.tolist(),
            np.einsum("bii->bi", stored["band_cross_spectrum"].values).real.copy(),
            stored["band_coherence"].values,
            stored["stability_index"].item() < 1,
        )
        for stored in (read_up_to(path, top) for path in paths)
    ]


def places_of(recordings: list[BandMaps]) -> Places:
    return common_places([each.coords for each in recordings])
