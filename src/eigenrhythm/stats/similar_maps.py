"""How alike two maps are."""

import numpy as np

from eigenrhythm.core.signal import Array

MIN_CHANNELS = 5  # with fewer, unrelated maps often correlate almost perfectly
_FLAT = 1e-9  # a map's spread, as a share of its size


def map_correlation(first: Array, second: Array) -> float:
    """Pearson's r. NaN if the maps have too few channels, or one is flat or missing."""
    maps = np.array([first, second], float)
    if maps.shape[1] < MIN_CHANNELS or not np.isfinite(maps).all():
        return np.nan
    centred = maps - maps.mean(axis=1, keepdims=True)
    spread = np.linalg.norm(centred, axis=1)
    if (spread <= _FLAT * np.linalg.norm(maps, axis=1)).any():
        return np.nan
    return float(np.clip((centred[0] / spread[0]) @ (centred[1] / spread[1]), -1, 1))
