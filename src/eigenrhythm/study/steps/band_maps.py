"""Each recording's band power at every place, and its coherence between every two."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eigenrhythm.core.bands import BANDS
from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.study.variables import MAPS


@dataclass(frozen=True)
class BandMaps:
    channels: list[str]
    power: Array  # bands x channels
    coherence: Array  # bands x channels x channels
    stable: bool
    seconds: float


def read_maps(paths: Iterable[str]) -> list[BandMaps]:
    found = []
    for stored in (read_dataset(path).sel(band=list(BANDS)) for path in paths):
        power = np.einsum("bii->bi", stored["band_cross_spectrum"].values).real.copy()
        channels, stable = stored["channel"].values.tolist(), stored["stability_index"].item() < 1
        coherence = stored["band_coherence"].values
        found.append(BandMaps(channels, power, coherence, stable, stored["duration"].item()))
    return found


def stack(recordings: list[BandMaps], name: str) -> tuple[Array, pd.DataFrame]:
    """Recordings x places, with NaN where a recording lacks one; and the places' names."""
    band, kind = list(BANDS).index(MAPS[name][0]), MAPS[name][1]
    fullest = sorted(recordings, key=lambda each: -len(each.channels))
    channels = pd.Index(dict.fromkeys(channel for each in fullest for channel in each.channels))
    first, second = np.triu_indices(len(channels), 1)
    rows = []
    for each in recordings:
        own = pd.Index(each.channels).get_indexer(channels)  # -1, the padding, if it is absent
        values = each.power[band] if kind == "power" else each.coherence[band]
        values = np.pad(values, (0, 1), constant_values=np.nan)
        rows.append(values[own] if kind == "power" else values[own[first], own[second]])
    edges = {"channel": channels[first], "other_channel": channels[second]}
    return np.array(rows), pd.DataFrame({"channel": channels} if kind == "power" else edges)
