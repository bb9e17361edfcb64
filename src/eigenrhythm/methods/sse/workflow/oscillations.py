"""A recording's modes, in the form in which methods are compared."""

import numpy as np
import xarray as xr

from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.rhythms import Files, Oscillation, flagged, oscillations_of


def read(files: Files, signal: Signal) -> list[Oscillation]:
    return of_modes(read_dataset(files["fit"]), signal.ch_names)


def of_modes(modes: xr.Dataset, channels: list[str]) -> list[Oscillation]:
    doubts = np.select(
        [modes["p_value"].isnull(), ~modes["significant"], modes["pole"].values.imag == 0],
        ["outside sse.band", "not significant", "a real pole"],
        np.array(flagged(modes["flag"].values), str),
    )
    power = modes["channel_power"].sel(channel=channels).values
    decay = modes["corrected_damping_time"].values  # noise shortens the pole's own
    return oscillations_of(modes["mode"].values, modes["frequency"].values, decay, power, doubts)
