"""The states' spectra in bands: where each has its power, what coheres, and whether it peaks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import in_band, within
from eigenrhythm.core.signal import Array

_BACKGROUND = (2.0, 40.0)  # Hz
_BACKGROUND_ROUNDS, _LEAST_PEAK = 3, 1.0  # the second is in dB


def band_coords(bands: Mapping[str, Band]) -> dict[str, Any]:
    low, high = np.transpose(list(bands.values()))
    return {"band": list(bands), "band_low": ("band", low), "band_high": ("band", high)}


def band_means(spectra: xr.Dataset, bands: Mapping[str, Band]) -> xr.Dataset:
    """`band_power` and `band_coherence`. NaN for a band that holds none of the frequencies."""
    frequencies = spectra["freq"].values
    inside = np.array([in_band(frequencies, band) for band in bands.values()])
    counts = inside.sum(axis=1, keepdims=True)
    found = xr.Dataset(coords=band_coords(bands))
    for name in ("power", "coherence"):
        if name in spectra:
            values = spectra[name]
            weights = inside / np.where(counts, counts, np.nan)
            means = np.einsum("bf,kf...->kb...", weights, values.values, optimize=True)
            found[f"band_{name}"] = (("state", "band", *values.dims[2:]), means, values.attrs)
    return found


def with_bands(spectra: xr.Dataset, bands: Mapping[str, Band], lowpass: float | None) -> xr.Dataset:
    """Adds the band means, and the highest peak in each band of the mean over channels."""
    from scipy.signal import find_peaks

    frequencies, power = spectra["freq"].values[1:], spectra["power"].values[:, 1:].mean(axis=2)
    places, heights = np.full((2, len(power), len(bands)), np.nan)
    for state in np.flatnonzero((power > 0).all(axis=1)):
        excess = _above_background(frequencies, 10 * np.log10(power[state]), lowpass)
        peaks = find_peaks(excess, height=_LEAST_PEAK, prominence=_LEAST_PEAK)[0]
        for index, band in enumerate(bands.values()):
            if len(own := peaks[in_band(frequencies[peaks], band)]):
                best = own[excess[own].argmax()]
                places[state, index], heights[state, index] = frequencies[best], excess[best]
    return spectra.merge(band_means(spectra, bands)).assign(
        peak_frequency=(("state", "band"), places, {"units": "Hz"}),
        peak_height=(("state", "band"), heights, {"units": "dB"}),
    )


def _above_background(frequencies: Array, decibels: Array, lowpass: float | None) -> Array:
    """Over a power law, fitted again and again to the lower half of the points."""
    usable = within(frequencies, (_BACKGROUND[0], min(_BACKGROUND[1], lowpass or np.inf)))
    if usable.sum() < 4:
        return np.zeros_like(decibels)
    used, x = usable, np.log(frequencies)
    for _ in range(_BACKGROUND_ROUNDS):
        excess = decibels - np.polyval(np.polyfit(x[used], decibels[used], 1), x)
        used = usable & (excess <= np.median(excess[usable]))
    return np.asarray(excess)
