"""From a fitted model and its null to tested, flagged modes and the alpha frequency."""

import numpy as np
import xarray as xr

from eigenrhythm.core.band_limits import BANDS, Band
from eigenrhythm.core.bands import within
from eigenrhythm.core.flags import flag_modes
from eigenrhythm.core.modes import Modes
from eigenrhythm.core.mvar import damping_time
from eigenrhythm.core.peaks import search_range
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.sse import intervals
from eigenrhythm.methods.sse.corrected import corrected_damping_times
from eigenrhythm.methods.sse.model import cut_epochs, stored_model, stored_modes
from eigenrhythm.methods.sse.null import p_values
from eigenrhythm.methods.sse.tested import Tested

IAF_RANGE = search_range(BANDS["alpha"])
FROM_THE_SIGNAL = (*intervals.NAMES, "corrected_damping_time")


def tested_modes(fitted: xr.Dataset, null: Array, alpha: float, band: Band | None) -> xr.Dataset:
    modes = stored_modes(fitted)
    damping = damping_time(np.abs(modes.poles), modes.sfreq)
    tested = Tested.of(fitted.attrs, band).poles(modes.poles)
    p_value = np.where(tested, p_values(damping, null), np.nan)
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


def with_precision(
    table: xr.Dataset, fitted: xr.Dataset, signal: Signal | None, epoch_duration: float
) -> xr.Dataset:
    """Adds the intervals and the corrected damping times. NaN without the signal."""
    found = {name: np.full(table.sizes["mode"], np.nan) for name in FROM_THE_SIGNAL}
    if signal is not None:
        model, chosen = stored_model(fitted), table["significant"].values
        parts = [table[name].values for name in ("pole", "shape", "excitation")]
        modes = Modes(parts[0], parts[1], parts[2], model.channel_noise_cov, model.sfreq)
        found |= intervals.intervals(model, modes, cut_epochs(signal, epoch_duration))
        found["corrected_damping_time"][chosen] = corrected_damping_times(
            signal.in_one_unit(), modes[chosen], model.unmixing, Tested.of(fitted.attrs, None)
        )
    units = {name: {"units": "Hz" if "frequency" in name else "s"} for name in found}
    return table.assign({name: ("mode", values, units[name]) for name, values in found.items()})


def modal_psd(table: xr.Dataset, fitted: xr.Dataset) -> xr.DataArray:
    """The spectra that the significant modes make together."""
    chosen, psd = table["significant"].values, fitted["psd"]
    parts = [table[name].values[chosen] for name in ("pole", "shape", "excitation")]
    modes = Modes(parts[0], parts[1], parts[2], fitted["noise_cov"].values, fitted.attrs["sfreq"])
    return psd.copy(data=modes.power_spectra(psd["freq"].values))


def is_rhythm(modes: xr.Dataset) -> Array:
    """Significant and not flagged: the modes that summaries and group statistics use."""
    return np.asarray(modes["significant"].values & (modes["flag"].values == ""))


def alpha_frequency(modes: xr.Dataset, weight: str, limits: Band = IAF_RANGE) -> float:
    """The weighted mean frequency of the rhythms within the limits; NaN if there is none."""
    chosen = is_rhythm(modes) & within(modes["frequency"].values, limits)
    if not chosen.any():
        return np.nan
    return float(
        np.average(modes["frequency"].values[chosen], weights=modes[weight].values[chosen])
    )
