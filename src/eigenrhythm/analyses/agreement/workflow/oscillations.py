"""Each method's stored results in one form: hertz, seconds, and power in the analysed signal."""

import numpy as np
import xarray as xr

from eigenrhythm.analyses.agreement.matching import Oscillation
from eigenrhythm.core.flags import flag_modes
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.gp import fitted
from eigenrhythm.methods.gp.components import overall_amplitudes
from eigenrhythm.methods.gp.settings import OSCILLATOR
from eigenrhythm.methods.oca.summaries import with_significance

_BRIEF = "background, as it decays within a cycle"
_NO_GP_RHYTHM = (fitted.ABSENT, fitted.AT_EDGE, fitted.WEAK)


def of_sse(modes: xr.Dataset, channels: list[str]) -> list[Oscillation]:
    doubts = np.select(
        [modes["p_value"].isnull(), ~modes["significant"], modes["pole"].values.imag == 0],
        ["outside sse.band", "not significant", "a real pole"],
        _flagged(modes["flag"].values),
    )
    power = modes["channel_power"].sel(channel=channels).values
    decay = modes["corrected_damping_time"].values  # noise shortens the pole's own
    return _listed(modes["mode"], modes["frequency"], decay, power, doubts)


def of_oca(fit: xr.Dataset, summary: xr.Dataset, channels: list[str]) -> list[Oscillation]:
    decay, flags = fit["damping_time"].values, _flagged(fit["flag"].values)
    doubts = np.where((flags == "") & (fit["frequency"].values * decay < 1), _BRIEF, flags)
    is_rhythm = with_significance(fit)["significant"].values
    doubts = np.where((flags == "") & ~is_rhythm, "not significant", doubts)
    power = np.abs(summary["map"].sel(channel=channels).values) ** 2
    return _listed(fit["oscillator"], fit["frequency"], decay, power, doubts)


def of_gp(fit: xr.Dataset, signal: Signal) -> list[Oscillation]:
    """One filter serves all channels, so filtering parcels equals parcellating the component."""
    posterior, signal = fitted.posterior_of(fit), signal.in_one_unit()
    kept = (fit["kind"].values == OSCILLATOR) & (fit["flag"].values != fitted.ABSENT)
    if not kept.any():
        return []
    power = overall_amplitudes([each[kept] for each in posterior.of_signal(signal)], None) ** 2
    fit = fit.isel(component=kept)
    frequency, decay, own = (fit[name].values for name in ("frequency", "decay_time", "flag"))
    artefacts = flag_modes(frequency, decay, signal.attrs())
    flags = _flagged(np.where(np.isin(own, _NO_GP_RHYTHM), own, artefacts))
    doubts = np.where((flags == "") & (frequency * decay < 1), _BRIEF, flags)
    decay = np.where(own == fitted.AT_LIMIT, np.nan, decay)  # a bound is no estimate
    return _listed(fit["component"], fit["frequency"], decay, power, doubts)


def _flagged(flags: Array) -> Array:
    return np.array([f"flagged {flag}" if flag else "" for flag in flags], str)


def _listed(
    labels: xr.DataArray, frequency: xr.DataArray, decay: Array, power: Array, doubts: Array
) -> list[Oscillation]:
    columns = (
        labels.values.tolist(),
        frequency.values.tolist(),
        decay.tolist(),
        map(np.copy, power),
    )
    return [Oscillation(*row) for row in zip(*columns, doubts.tolist(), strict=True)]
