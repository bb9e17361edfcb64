"""Frequency bands. They summarise results; no model is fitted within one."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenrhythm.core.band_limits import Band


def in_band(frequency: ArrayLike, band: Band) -> NDArray[np.bool_]:
    """Lower edge included and upper edge not, so that adjacent bands share no frequency."""
    frequency = np.asarray(frequency)
    return (frequency >= band[0]) & (frequency < band[1])


def within(frequency: ArrayLike, limits: Band | None) -> NDArray[np.bool_]:
    """Both edges included, so that a range can reach the Nyquist frequency. None is everything."""
    low, high = limits or (-np.inf, np.inf)
    frequency = np.asarray(frequency)
    return (frequency >= low) & (frequency <= high)


def band_names(frequency: ArrayLike, bands: dict[str, Band]) -> NDArray[np.str_]:
    """An empty string for a frequency in none."""
    return np.select([in_band(frequency, band) for band in bands.values()], list(bands), "")
