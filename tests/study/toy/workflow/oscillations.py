import numpy as np

from eigenrhythm.pipeline.rhythms import Oscillation


def read(files, signal):
    """The strongest frequency, with the power within 1 Hz of it."""
    segment = max(signal.segments(), key=np.size)
    power = np.abs(np.fft.rfft(segment)) ** 2
    frequencies = np.fft.rfftfreq(segment.shape[1], 1 / signal.sfreq)
    peak = frequencies[power.sum(axis=0).argmax()]
    return [Oscillation(1, peak, np.nan, power[:, abs(frequencies - peak) < 1].sum(axis=1))]
