"""Each recording's band power at every place, and its coherence between every two."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from eigenrhythm.core.places import channels_of
from eigenrhythm.core.spectra import band_average
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.sse.model import bands_of, stored_model
from eigenrhythm.pipeline.maps import RecordingMaps
from eigenrhythm.pipeline.results import Asked


def read_up_to(path: str, top: float) -> xr.Dataset:
    """A fit whose bands end by this frequency. Those that it cuts have no coherence."""
    stored = read_dataset(path)
    for index, (low, high) in enumerate(bands_of(stored).values() if top < np.inf else []):
        if low < top < high:
            cross = band_average(stored_model(stored), (low, top))[0]
            stored["band_cross_spectrum"][index], stored["band_coherence"][index] = cross, np.nan
            stored["band_high"][index] = top
    return stored


def read(asked: Asked) -> list[RecordingMaps]:
    return read_maps(asked.files["fits"], asked.bands_top)


def read_maps(paths: Iterable[str], top: float = np.inf) -> list[RecordingMaps]:
    found = []
    for stored in (read_up_to(path, top) for path in paths):
        power = np.einsum("bii->bi", stored["band_cross_spectrum"].values).real.copy()
        values = {
            f"{band}_{kind}_map": own
            for kind, by_band in (("power", power), ("coherence", stored["band_coherence"].values))
            for band, own in zip(stored["band"].values, by_band, strict=True)
        }
        is_stable = stored["stability_index"].item() < 1
        unusable = {} if is_stable else dict.fromkeys(values, "the model is unstable")
        found.append(RecordingMaps(channels_of(stored), values, unusable=unusable))
    return found
