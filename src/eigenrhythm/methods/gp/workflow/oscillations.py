"""A recording's oscillators, in the form in which methods are compared."""

import numpy as np

from eigenrhythm.core.flags import flag_modes
from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.gp import fitted
from eigenrhythm.methods.gp.components import overall_amplitudes
from eigenrhythm.methods.gp.settings import OSCILLATOR
from eigenrhythm.pipeline.rhythms import BRIEF, Files, Oscillation, flagged, oscillations_of

_NO_RHYTHM = (fitted.ABSENT, fitted.AT_EDGE, fitted.WEAK)


def read(files: Files, signal: Signal) -> list[Oscillation]:
    """One filter serves all channels, so filtering parcels equals parcellating the component."""
    fit = read_dataset(files["fit"])
    posterior, signal = fitted.posterior_of(fit), signal.in_one_unit()
    kept = (fit["kind"].values == OSCILLATOR) & (fit["flag"].values != fitted.ABSENT)
    if not kept.any():
        return []
    power = overall_amplitudes([each[kept] for each in posterior.of_signal(signal)], None) ** 2
    fit = fit.isel(component=kept)
    frequency, decay, own = (fit[name].values for name in ("frequency", "decay_time", "flag"))
    artefacts = flag_modes(frequency, decay, signal.attrs())
    flags = np.array(flagged(np.where(np.isin(own, _NO_RHYTHM), own, artefacts)), str)
    doubts = np.where((flags == "") & (frequency * decay < 1), BRIEF, flags)
    decay = np.where(own == fitted.AT_LIMIT, np.nan, decay)  # a bound is no estimate
    return oscillations_of(fit["component"].values, frequency, decay, power, doubts)
