"""A recording's oscillators, in the form in which methods are compared."""

import numpy as np

from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.rhythms import BRIEF, Files, Oscillation, flagged, oscillations_of


def read(files: Files, signal: Signal) -> list[Oscillation]:
    fit, summary = read_dataset(files["fit"]), read_dataset(files["summary"])
    frequency, decay = fit["frequency"].values, fit["damping_time"].values
    flags = np.array(flagged(fit["flag"].values), str)
    doubts = np.where((flags == "") & (frequency * decay < 1), BRIEF, flags)
    is_rhythm = fit["significant"].values
    doubts = np.where((flags == "") & ~is_rhythm, "not significant", doubts)
    power = np.abs(summary["map"].sel(channel=signal.ch_names).values) ** 2
    return oscillations_of(fit["oscillator"].values, frequency, decay, power, doubts)
