"""From a fitted model and its null to tested, flagged modes and the alpha frequency."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.bands import Band, within
from eigenrhythm.core.mvar import damping_time
from eigenrhythm.core.signal import Array
from eigenrhythm.sse.model import stored_model
from eigenrhythm.sse.modes import decompose
from eigenrhythm.sse.null import p_values

IAF_RANGE = (6.0, 14.0)
_MAINS = (50.0, 60.0)
_MARGIN = 1.0  # Hz


def tested_modes(fitted: xr.Dataset, null: Array, alpha: float, band: Band | None) -> xr.Dataset:
    modes = decompose(stored_model(fitted))
    damping = damping_time(np.abs(modes.poles), modes.sfreq)
    p_value = np.where(within(modes.frequencies, band), p_values(damping, null), np.nan)
    channel_power, density = modes.peak_power(), fitted["psd"].attrs
    by_channel = ("mode", "channel")
    return xr.Dataset(
        {
            "frequency": ("mode", modes.frequencies, {"units": "Hz"}),
            "damping_time": ("mode", damping, {"units": "s"}),
            "power": ("mode", channel_power.mean(axis=1), density),
            "p_value": ("mode", p_value),
            "significant": ("mode", p_value <= alpha),
            "shape": (by_channel, modes.shapes),
            "channel_power": (by_channel, channel_power, density),
            "flag": ("mode", flag_modes(modes.frequencies, damping, fitted.attrs)),
            "pole": ("mode", modes.poles),
            "excitation": (by_channel, modes.excitations),
        },
        coords={"mode": np.arange(len(modes)), **fitted["channel"].coords},
    )


def flag_modes(frequency: Array, damping: Array, recording: Mapping[Any, Any]) -> Array:
    """Why each mode may not be a brain rhythm, or an empty string."""
    mains = [recording["line_freq"]] if "line_freq" in recording else _MAINS
    at_mains = np.zeros(len(frequency), bool)
    for line in mains:
        harmonic = np.maximum(np.round(frequency / line), 1) * line
        at_mains |= np.abs(frequency - harmonic) <= _MARGIN
    at_edge = np.zeros(len(frequency), bool)
    if highpass := recording.get("highpass"):
        at_edge |= frequency <= highpass + min(highpass, _MARGIN)
    if lowpass := recording.get("lowpass"):
        at_edge |= frequency >= lowpass - max(0.1 * lowpass, _MARGIN)
    return np.select(
        [np.isinf(damping), at_mains, at_edge], ["unstable", "line_noise", "filter_edge"], ""
    )


def is_rhythm(modes: xr.Dataset) -> Array:
    """Significant and not flagged: the modes that summaries and group statistics use."""
    return np.asarray(modes["significant"].values & (modes["flag"].values == ""))


def alpha_frequency(modes: xr.Dataset, weight: str) -> float:
    """The weighted mean frequency of rhythms from 6 to 14 Hz; NaN if there is none."""
    chosen = is_rhythm(modes) & within(modes["frequency"].values, IAF_RANGE)
    if not chosen.any():
        return np.nan
    return float(
        np.average(modes["frequency"].values[chosen], weights=modes[weight].values[chosen])
    )
