"""Heartbeats in a time course, and the part of another that follows them."""

import numpy as np
from scipy import signal as filters
from scipy import stats

from eigenrhythm.core.signal import Array, Signal

_QRS_HZ = 5.0  # above this, a beat stands out from its own slow waves
_HEIGHT = 3.5  # robust standard deviations
_INTERVALS = (0.33, 1.7)  # s
_STEADY = 0.2  # of an interval, by which the next may differ
_REGULAR_SHARE = 0.6  # of the time
_WIDEST_QRS = 0.06  # s at half height; a response to a steady train of stimuli is wider
_LEAST_BEATS = 10
_BEFORE, _AFTER = 0.3, 0.7  # of the usual interval


def find_beats(course: Signal) -> Array | None:
    """Of one channel: the samples of a steady train of sharp peaks, or None if it has none."""
    sfreq = course.sfreq
    if sfreq < 8 * _QRS_HZ:
        return None
    above = filters.butter(2, _QRS_HZ, "high", fs=sfreq, output="sos")
    sharp = np.concatenate([filters.sosfiltfilt(above, each[0]) for each in course.segments()])
    low, high = np.quantile(sharp, (0.005, 0.995))
    sharp *= 1 if high >= -low else -1
    least = max(_HEIGHT * stats.median_abs_deviation(sharp, scale="normal"), max(high, -low) / 2)
    beats, shape = filters.find_peaks(sharp, least, distance=_INTERVALS[0] * sfreq, width=0)
    if len(beats) < _LEAST_BEATS or np.median(shape["widths"]) > _WIDEST_QRS * sfreq:
        return None
    gaps = np.diff(beats) / sfreq
    steady = (np.abs(np.diff(gaps)) < _STEADY * gaps[1:]) & (gaps[1:] < _INTERVALS[1])
    # Each join may cost two intervals their place in the count.
    unjudged = min(2 * np.median(gaps) * (len(course.lengths) - 1), course.duration / 2)
    return beats if gaps[1:][steady].sum() > _REGULAR_SHARE * (course.duration - unjudged) else None


def beat_locked(courses: Signal, beats: Array) -> Array:
    """Each channel's mean beat, laid down at every beat, and cut off where a segment ends."""
    interval, ends = np.median(np.diff(beats)), np.cumsum(courses.lengths)
    lags = np.arange(-round(_BEFORE * interval), round(_AFTER * interval))
    segment, samples = np.searchsorted(ends, beats, "right"), beats[:, None] + lags
    inside = (samples >= (ends - courses.lengths)[segment, None]) & (samples < ends[segment, None])
    samples, locked = np.where(inside, samples, 0), np.zeros_like(courses.data)
    taper = filters.windows.tukey(len(lags), 0.2)
    for course, row in zip(courses.data, locked, strict=True):
        mean = (course[samples] * inside).sum(axis=0) / np.maximum(inside.sum(axis=0), 1)
        np.add.at(row, samples, taper * mean * inside)
    return locked
