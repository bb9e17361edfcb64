"""A recording's power at every place while each state is on."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy import fft

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import in_band
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.spectra import squared_unit
from eigenrhythm.methods.hmm.spectra import MIN_SECONDS

_PAD_SECONDS = 2.0  # so that one end of a segment does not leak into the other


def state_power(signal: Signal, probability: Array, bands: Mapping[str, Band]) -> xr.DataArray:
    """The mean square, weighted by each state's probability. The band "" is the whole signal.

    A band's envelope is smooth over about one cycle of its width, so a narrow band blurs states
    that are briefer than that. A state that the recording hardly visits has no value.
    """
    signal, weights = signal.in_one_unit(), np.nan_to_num(probability.astype(float))
    sums = np.zeros((weights.shape[1], 1 + len(bands), len(signal.data)))
    pieces = np.split(weights, np.cumsum(signal.lengths)[:-1])
    for segment, own in zip(signal.segments(), pieces, strict=True):
        size = fft.next_fast_len(len(own) + round(_PAD_SECONDS * signal.sfreq))
        frequencies = fft.rfftfreq(size, 1 / signal.sfreq)
        for row, channel in enumerate(segment - segment.mean(axis=1, keepdims=True)):
            passed = fft.rfft(channel, size) * [in_band(frequencies, b) for b in bands.values()]
            envelopes = 2 * np.abs(fft.ifft(passed, size)[:, : len(own)]) ** 2
            sums[:, :, row] += own.T @ np.vstack([channel**2, envelopes]).T
    samples = weights.sum(axis=0)
    means = sums / np.where(samples >= MIN_SECONDS * signal.sfreq, samples, np.nan)[:, None, None]
    dims, units = ("state", "power_band", "place"), {"units": squared_unit(signal.unit)}
    return xr.DataArray(means, {"power_band": ["", *bands]}, dims, attrs=units)
