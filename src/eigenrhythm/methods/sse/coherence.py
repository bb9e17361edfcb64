"""Band coherence that does not depend on a recording's length.

A short stretch shows more coherence than a long one: by chance, and because couplings change over
minutes and then partly cancel. No formula covers the second cause, which is the larger in EEG. So
every recording is measured in stretches of one length, and those are averaged.
"""

from collections.abc import Iterable

import numpy as np

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.errors import DataError
from eigenrhythm.core.mvar import MVAR, centre, fit_mvar, seconds_needed
from eigenrhythm.core.signal import Array
from eigenrhythm.core.spectra import band_average
from eigenrhythm.methods.sse.settings import COHERENCE_SECONDS

_STEP = 0.5  # Hz; coherence has broader peaks than power


def band_coherence(model: MVAR, epochs: Array, bands: Iterable[Band]) -> Array:
    """Bands x channels x channels. `model` is that of all the epochs."""
    length, bands = epochs.shape[2], list(bands)
    needed = seconds_needed(model.rank, model.order, length, model.sfreq)
    seconds = COHERENCE_SECONDS * np.ceil(needed / COHERENCE_SECONDS)
    size = min(int(np.ceil(seconds * model.sfreq / length - 1e-6)), len(epochs))
    # Neighbours overlap as far as they must for the stretches to cover all the data.
    starts = np.linspace(0, len(epochs) - size, -(-len(epochs) // size)).round().astype(int)
    models = (_fitted(epochs[start : start + size], model) for start in starts)
    total = sum(np.array([band_average(each, band, _STEP)[1] for band in bands]) for each in models)
    return np.asarray(total / len(starts))


def _fitted(stretch: Array, whole: MVAR) -> MVAR:
    """A stretch in which a channel is silent has no model of its own."""
    try:
        with np.errstate(divide="raise", invalid="raise"):
            return fit_mvar(centre(stretch), whole.order, whole.sfreq, whole.rank)
    except (DataError, FloatingPointError):
        return whole
