"""Each recording's band power at every place, and its coherence between every two."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from eigenrhythm.core.places import Places, common_places
from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset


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


def read_maps(paths: Iterable[str]) -> list[BandMaps]:
    return [
        BandMaps(
            xr.Dataset(coords=stored["channel"].coords),
            stored["band"].values.tolist(),
            np.einsum("bii->bi", stored["band_cross_spectrum"].values).real.copy(),
            stored["band_coherence"].values,
            stored["stability_index"].item() < 1,
        )
        for stored in map(read_dataset, paths)
    ]


def places_of(recordings: list[BandMaps]) -> Places:
    return common_places([each.coords for each in recordings])
