"""Which frequencies a recording really holds. Headers omit filters, or name ones never applied."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import within
from eigenrhythm.core.gentle_edge import Falls
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows

_WINDOW_SECONDS = 2.0
_MIN_BINS, _MIN_SPECTRA = 16, 16  # frequencies; windows times channels
_MAX_WINDOWS = 96
_STEEPEST_BRAIN = 15.0  # dB per octave: a spectrum that falls as 1/f^5
_DEPTH = 10.0  # dB that a filter must take away, or that a line must add
_EDGE = 6.0  # dB: half the amplitude, where filter designers put the cut-off
_SAG, _EMPTY = 2.0, 20.0  # dB below the steepest brain; the second lengthens damping times
# A filter has taken about 1 dB at a * (a / b) ** lead, where its fall passes two depths at a and b.
# The leads are empirical. Above 20 Hz or so, less of a fall is the brain's, so the lead grows.
_DEEP_DEPTHS, _LEAD_PER_HZ, _LONGEST_LEAD = (4.0, _DEPTH), 1 / 14, 4.0
_SHALLOW_SHARES, _SHALLOW_LEAD = (0.25, 0.75), 2.5  # of a fall that levels off, or of 8 dB
_EARLIEST = 0.5  # of a
_SHOULDER = 1.25  # a gentle fall may begin this many times below where it is first clear
_LEVELLED = 0.9  # of the frequencies searched, by which a fall that levels off is deepest
_PEAK_WIDTH = 1.6  # the ratio of frequencies that a rhythm's peak may span
_LOWEST_LOWPASS, _HIGHEST_HIGHPASS = 10.0, 8.0  # Hz
_UNRESOLVED_HIGHPASS = 2.0  # Hz; the windows are too short to check a lower one
_LOWEST_NOTCH = 14.0  # Hz; below this, the dips between rhythms are as deep
_NEIGHBOURS = 4.0  # Hz on each side


@dataclass(frozen=True)
class Passband:
    """In Hz. An edge is None where the spectrum shows none."""

    lowpass: float | None = None  # where the fall begins
    usable: float | None = None  # the highest Nyquist frequency that leaves a model unharmed
    empty: float | None = None  # from here on, next to nothing is left
    highpass: float | None = None
    notches: tuple[Band, ...] = ()
    lines: tuple[float, ...] = ()  # narrow peaks, whatever their cause
    measured: bool = True  # False if the signal is too short to tell
    start: float | None = None  # below this, the low-pass takes next to nothing

    def suits(self, sfreq: float) -> bool:
        """Whether a model at this rate is spared an empty band, which it fills with long poles."""
        return self.empty is None or self.empty >= sfreq / 2


def measure_passband(signal: Signal) -> Passband:
    windows = Windows.of(signal, _WINDOW_SECONDS)
    frequency = windows.frequencies[1:-1]
    if len(frequency) < _MIN_BINS or len(windows.starts) * len(signal.data) < _MIN_SPECTRA:
        return Passband(measured=False)
    *inner, at_nyquist = _typical_level(windows)[1:]
    level = np.array(inner)
    reach = max(round(_NEIGHBOURS / frequency[0]), 2)
    found = _lowpass(frequency, level, reach)
    searched = (frequency >= _LOWEST_NOTCH) & (frequency < (found.usable or np.inf))
    dips = _narrow(frequency, (_running_median(level, 2 * reach) - level) * searched)
    whole = np.append(level, at_nyquist)  # where a 60 Hz line lies at 120 Hz
    peaks = _narrow(windows.frequencies[1:], whole - _running_median(whole, reach))
    notches, lines = tuple(sides for _, sides in dips), tuple(tip for tip, _ in peaks)
    return replace(found, highpass=_highpass(frequency, level), notches=notches, lines=lines)


def filter_start(signal: Signal, passband: Passband | None = None) -> float | None:
    """The frequency up to which a low-pass has left the spectrum as it was, or None without one.

    A low-pass that the signal states is believed too: a very gentle one escapes measurement.
    """
    found = (passband or measure_passband(signal)).start
    edges = [edge for edge in (found, signal.lowpass) if edge and edge < signal.sfreq / 2]
    return min(edges, default=None)


def with_measured_edges(signal: Signal, passband: Passband | None = None) -> Signal:
    """The filter edges that the data show. A header's is kept only where they bear it out."""
    found = passband or measure_passband(signal)
    if not found.measured:
        return signal
    stated, highpass, lowpass = signal.highpass or 0.0, found.highpass, found.lowpass
    if stated <= 2 * (highpass or _UNRESOLVED_HIGHPASS / 2):
        highpass = max(stated, highpass or 0.0) or None
    if lowpass and signal.lowpass and 0.75 * lowpass < signal.lowpass < lowpass:
        lowpass = signal.lowpass
    return replace(signal, highpass=highpass, lowpass=lowpass)


def _typical_level(windows: Windows) -> Array:
    """In dB. Medians, because a step or a spike in a few windows would fill an empty band."""
    every = -(-len(windows.starts) // _MAX_WINDOWS)
    power = np.concatenate([np.abs(each[:, ::every]) ** 2 for each in windows.transforms()], axis=1)
    power.sort(axis=1)  # several times faster than `np.median`
    power = (power[:, (power.shape[1] - 1) // 2] + power[:, power.shape[1] // 2]) / 2
    power = power[power.max(axis=1) > 0]
    if not len(power):
        return np.zeros(len(windows.frequencies))
    level = 10 * np.log10(np.maximum(power / power.max(axis=1, keepdims=True), 1e-30))
    return np.asarray(level.mean(axis=0))


def _running_median(values: Array, reach: int) -> Array:
    padded = np.pad(values, reach, mode="reflect")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)


def _lowpass(frequency: Array, level: Array, reach: int) -> Passband:
    """Where the spectrum starts a lasting fall, steeper than any brain's, and how it goes on."""
    smooth, finer = _running_median(level, reach), _running_median(level, reach // 2)
    lasting = np.maximum.accumulate(smooth[::-1])[::-1]
    falls = Falls.of(frequency, finer, lasting)
    first = min(int(np.searchsorted(frequency, _LOWEST_LOWPASS / 2)), len(frequency) // 4)
    frequency, smooth, lasting = frequency[first:], smooth[first:], lasting[first:]
    tilt = _STEEPEST_BRAIN * np.log2(frequency)
    firsts = np.searchsorted(frequency, frequency / _PEAK_WIDTH)
    without_peaks = tilt + [smooth[first : last + 1].min() for last, first in enumerate(firsts)]
    fall, found = np.maximum.accumulate(without_peaks) - tilt - lasting, Passband()
    empty = frequency[fall >= _EMPTY]
    if len(empty) or (fall.max() >= _DEPTH and not falls.are_only_flanks):
        sag, edge = _passing(frequency, fall, _DEPTH, (_SAG, _EDGE))
        upper, lower = _passing(frequency, fall, _DEPTH, _DEEP_DEPTHS)
        start = min(_start(upper, lower, min(_LEAD_PER_HZ * upper, _LONGEST_LEAD)), sag)
        found = Passband(sag, edge, float(empty[0]) if len(empty) else None, start=start)
    if (at := falls.first_filtered) and at < (found.usable or np.inf):
        near = within(frequency, (at / _SHOULDER, at * _PEAK_WIDTH))
        fall = np.maximum.accumulate((tilt + smooth)[near]) - (tilt + lasting)[near]
        depth = min(fall.max(), _SAG + _EDGE)
        sag, edge = _passing(frequency[near], fall, depth, depth * np.array(_SHALLOW_SHARES))
        levels_off = fall.max() < _DEPTH and fall.argmax() < _LEVELLED * len(fall)
        if not found.lowpass or (levels_off and sag < _SHOULDER * found.lowpass):
            start = _start(sag, edge, _SHALLOW_LEAD)
            found = replace(found, lowpass=min(sag, found.lowpass or sag), start=start)
    return found


def _passing(frequency: Array, fall: Array, depth: float, decibels: Iterable[float]) -> list[float]:
    """The last frequencies at which the fall is within these, before it reaches that depth."""
    before = fall[: np.argmax(fall >= depth) + 1]
    return [float(frequency[np.flatnonzero(before <= db).max(initial=0)]) for db in decibels]


def _start(first: float, second: float, lead: float) -> float:
    """The longer a filter takes to fall, the earlier it has begun to bend the spectrum."""
    return round(first * float(max((first / second) ** lead, _EARLIEST)), 1)


def _highpass(frequency: Array, level: Array) -> float | None:
    """Where the spectrum has climbed to the level of the two octaves above."""
    low = np.flatnonzero(frequency <= min(_HIGHEST_HIGHPASS, frequency[-1] / 4))
    above = [np.median(level[(frequency > f) & (frequency <= 4 * f + 2)]) for f in frequency[low]]
    lack = np.array(above) - level[low]
    if lack.max(initial=0) < 1.5 * _DEPTH:
        return None
    climbed = np.flatnonzero((lack < _EDGE) & (low > lack.argmax()))
    return float(frequency[climbed[0] if len(climbed) else low[-1]])


def _narrow(frequency: Array, height: Array) -> list[tuple[float, Band]]:
    """The tip and the sides of each stretch that stands out."""
    half = frequency[0] / 2
    return [
        (
            float(frequency[start + height[start:stop].argmax()]),
            (float(frequency[start] - half), float(frequency[stop - 1] + half)),
        )
        for start, stop in true_runs(height > _EDGE / 2)
        if height[start:stop].max() >= _DEPTH
    ]
