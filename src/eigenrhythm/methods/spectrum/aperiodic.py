"""Each channel's spectrum as a background and Gaussian peaks, with or without a knee."""

from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.errors import warn
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.spectrum import knee as knees
from eigenrhythm.methods.spectrum.peak_model import fit_peak_model

_WIDEST_PEAK = 12.0  # Hz
_NARROWEST_PEAK = 2.0  # frequency steps of the window
_DB = 10.0  # in one step of log10
KNEE = "knee_hz"
_CURVES = ("aperiodic", "model")
_NUMBERS = {"exponent": "", "offset": "log10", "r_squared": "", "error_db": "dB"}
_NUMBERS |= {KNEE: "Hz"}
_PEAKS = {"peak_frequency": "Hz", "peak_height": "dB", "peak_width": "Hz"}


def parameterise(
    power: xr.DataArray,
    kept: Array,
    window: float,
    max_n_peaks: int,
    min_peak_height: float,
    has_knee: bool = False,
) -> tuple[xr.Dataset, Array]:
    """The fit at the `kept` frequencies, and its backgrounds at all.

    All is NaN without any, and in a channel whose fit fails.
    """
    every, count = power["frequency"].values, power.sizes["channel"]
    frequency, every = every[kept], np.maximum(every, every[1])
    curves, numbers = np.full((2, *power.shape), np.nan), np.full((len(_NUMBERS), count), np.nan)
    peaks = np.full((len(_PEAKS), count, max_n_peaks), np.nan)
    widths = min(_NARROWEST_PEAK / window, _WIDEST_PEAK / 2), _WIDEST_PEAK
    spectra = power.values[:, kept] if kept.any() else np.empty((0, 0))
    levels = np.median(spectra, axis=1) if kept.any() else np.empty(0)
    spectra = spectra / levels[:, None]  # or the optimiser's steps would depend on the unit
    bent = knees.backgrounds(frequency, spectra) if has_knee and kept.any() else []
    for row, (spectrum, level) in enumerate(zip(spectra, levels, strict=True)):
        # Without its bend, the spectrum is a power law with peaks.
        bend = bent[row].bend(frequency) if bent else 1.0
        with np.errstate(divide="ignore", invalid="ignore"):
            straight = np.log10(spectrum * bend)
        if not (fit := fit_peak_model(frequency, straight, widths, max_n_peaks, min_peak_height)):
            continue
        gain, offset, exponent, knee = 10**fit.above, fit.offset, fit.exponent, np.nan
        background = 10**offset / every**exponent
        if bent:
            own = knees.refitted(frequency, spectrum / gain, bent[row])
            offset, exponent = own.level / _DB, own.exponent
            knee = own.knee if knees.is_seen(own.knee, frequency) else np.nan
            background = 10 ** (own.decibels(every) / _DB)
        curves[0, row], curves[1, row, kept] = level * background, level * background[kept] * gain
        measured, model = np.log10(spectrum), np.log10(background[kept] * gain)
        quality = np.corrcoef(measured, model)[0, 1] ** 2, _DB * np.abs(measured - model).mean()
        numbers[:, row] = exponent, offset + np.log10(level), *quality, knee
        peaks[:, row, : len(fit.peaks)] = (fit.peaks * [1, _DB, 1]).T
    backgrounds = curves[0].copy()
    curves[0][:, ~kept] = np.nan
    if kept.any() and len(failed := power["channel"].values[np.isnan(numbers[0])]):
        warn(f"The spectrum could not be fitted in {', '.join(failed)}, whose exponent is empty.")
    found: dict[str, Any] = {
        name: (power.dims, curve, power.attrs) for name, curve in zip(_CURVES, curves, strict=True)
    }
    for dims, units, values in (
        ("channel", _NUMBERS, numbers),
        (("channel", "peak"), _PEAKS, peaks),
    ):
        for (name, unit), each in zip(units.items(), values, strict=True):
            found[name] = (dims, each, {"units": unit})
    return xr.Dataset(found, power.coords), backgrounds
