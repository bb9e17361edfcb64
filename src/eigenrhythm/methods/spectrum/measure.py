"""All that is taken from the signal itself: its spectra, its alpha peaks and its limits."""

from dataclasses import replace

import numpy as np
import xarray as xr

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.peaks import peak_frequency, search_range
from eigenrhythm.core.signal import Signal, unit_of
from eigenrhythm.core.spectra import squared_unit
from eigenrhythm.core.welch import Windows
from eigenrhythm.methods.spectrum.limits import measure_limits

_LEAST_WINDOWS, _FEW_WINDOWS = 3, 10
_LEAST_SAMPLES = 16  # in one window


def measure(signal: Signal, window_duration: float, alpha: Band) -> xr.Dataset:
    windows = _windows(signal, window_duration)
    limits = measure_limits(signal, seconds := windows.length / signal.sfreq)
    power = windows.power()
    if len(silent := np.array(signal.ch_names)[~power.any(axis=1)]):
        raise DataError(f"Channel(s) {', '.join(silent)} are flat in every window. Leave them out.")
    highpass, lowpass = limits.passed
    edged = replace(signal.in_one_unit(), highpass=highpass, lowpass=lowpass)
    searched, types = search_range(alpha), signal.ch_types
    peaks = [peak_frequency(edged.pick([name]), searched) for name in signal.ch_names]
    is_mixed = len({unit_of([kind]) for kind in types}) > 1
    units = [unit_of([kind]) if is_mixed else signal.unit for kind in types]
    densities = dict.fromkeys(f"{squared_unit(unit)}/Hz" for unit in units)
    return xr.Dataset(
        {
            "power": (("channel", "frequency"), power, {"units": ", ".join(densities)}),
            "peak_hz": ("channel", peaks, {"units": "Hz"}),
            "overall_peak_hz": ((), peak_frequency(edged, searched), {"units": "Hz"}),
            "duration": ((), signal.duration, {"units": "s"}),
            "window_duration": ((), seconds, {"units": "s"}),
            "n_windows": ((), len(windows.starts)),
        },
        coords=signal.channel_coords()
        | {
            "frequency": ("frequency", windows.frequencies, {"units": "Hz"}),
            "signal_unit": ("channel", units),
        },
        attrs={"sfreq": signal.sfreq, "limits": limits.to_text()},
    )


def _windows(signal: Signal, seconds: float) -> Windows:
    windows = Windows.on_grid(signal, seconds)
    count, length = len(windows.starts), windows.length / signal.sfreq
    if windows.length < _LEAST_SAMPLES:
        raise DataError(
            f"A window has {windows.length} samples, too few for a spectrum. Use longer pieces of "
            "data, or a longer window_duration."
        )
    if count < _LEAST_WINDOWS:
        raise DataError(
            f"Its {signal.duration:.3g} s of good data hold {count} window(s) of {length:.3g} s, "
            f"and a spectrum needs {_LEAST_WINDOWS}. Shorten window_duration, or use more data."
        )
    if windows.padded:
        warn(
            f"The data come in short pieces, so the spectrum's windows last {length:.3g} s and "
            f"not {seconds:g} s. That broadens its peaks."
        )
    if count < _FEW_WINDOWS:
        warn(f"The spectrum is the mean of only {count} windows, so noise can pass for peaks.")
    return windows
