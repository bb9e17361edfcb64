"""From a fitted model and its null to tested, flagged modes and the alpha frequency."""

import numpy as np
import xarray as xr

from eigenrhythm.core.bands import Band, within
from eigenrhythm.core.flags import flag_modes
from eigenrhythm.core.modes import decompose
from eigenrhythm.core.mvar import damping_time
from eigenrhythm.core.signal import Array
from eigenrhythm.sse.model import stored_model
from eigenrhythm.sse.null import p_values

IAF_RANGE = (6.0, 14.0)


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
