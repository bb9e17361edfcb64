"""The frequency of the posterior dominant rhythm within a range, if there is one.

Peaks are ranked by their power at the back of the head, by how much of them lies there, and by
how likely their frequency is. The first that stands out from the background counts.
"""

from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from eigenrhythm.core.bands import Band, within
from eigenrhythm.core.errors import warn
from eigenrhythm.core.peak_tests import stands_out, stands_out_mixed, whitened
from eigenrhythm.core.posterior import Head
from eigenrhythm.core.rank import estimate_rank
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows

_WINDOW_SECONDS = 4.0
_BEYOND_BAND = 1.0  # Hz, so that a slowed or quickened rhythm is still followed
_CONTEXT = 1.8  # the background is fitted up to this ratio beyond the range, on both sides
# As shares of the peak's frequency, or in natural logarithms of frequency.
_SMOOTHING, _REACH, _SAME, _FEET = 0.04, 0.1, 0.08, (0.15, 0.2, 0.25)
_LOBE = 2.5  # bins to each side, over which a short window spreads a peak
_MIN_WINDOWS, _MIN_BINS, _CANDIDATES = 6, 8, 2
# Hz. Theta shares the low end of an adult's range.
_ADULT, _DOUBTFUL, _SLOW = (6.0, 14.0), (7.0, 8.5), 8.0
_SLOW_WEIGHT = 0.3
# The back's share of a peak's power per channel: from which a fast and a slow one count in full,
# and below which a slow one is theta.
_POSTERIOR, _LEAST_POSTERIOR = (0.6, 0.8), 1 / 3
_LEAST_T_FAINT = 5.5  # such a peak is chosen by the very power that is then tested
_DECISIVE = 3.0  # ratio of scores
_HARMONIC, _TWINS = (1.85, 2.15), 0.3  # a ratio of frequencies, and the logarithm of one

Peak = tuple[float, float]  # centre and score


def search_range(band: Band) -> Band:
    return max(band[0] - _BEYOND_BAND, band[0] / 2), band[1] + _BEYOND_BAND


def context(limits: Band) -> Band:
    """The frequencies that `ranked_peaks` needs."""
    return limits[0] / _CONTEXT, limits[1] * _CONTEXT


def peak_frequency(signal: Signal, limits: Band) -> float:
    """The centre of the dominant peak over the 1/f background. NaN unless it stands out."""
    windows, (bottom, top) = Windows.of(signal, _WINDOW_SECONDS), context(limits)
    top = min(top, 0.9 * (signal.lowpass or np.inf), 0.49 * signal.sfreq)
    kept = within(windows.frequencies, (max(bottom, signal.highpass or 0), top))
    frequency = windows.frequencies[kept]
    if len(frequency) < _MIN_BINS or len(windows.starts) < _MIN_WINDOWS:
        return np.nan
    transforms = np.concatenate([each[..., kept] for each in windows.transforms()], axis=1)
    forwards = None if signal.positions is None else signal.positions[:, 1]
    head = Head.of(signal.ch_names, signal.ch_types, forwards)
    back, elsewhere = head.powers(transforms)
    white = cache(lambda: whitened(transforms, signal.rank or estimate_rank(signal.covariance())))

    def is_real(centre: float) -> bool:
        return stands_out(frequency, back, centre) or stands_out_mixed(frequency, white(), centre)

    peaks = ranked_peaks(frequency, back, elsewhere, limits)
    standing = [peak for peak in peaks if is_real(peak[0])]
    if not standing:
        return _faint_peak(frequency, white(), limits, head)
    if elsewhere is None and len(standing) > 1 and _cannot_be_told(peaks[0], peaks[1], limits):
        if len(signal.data) > 1:
            warn(
                f"It has rhythms at {peaks[0][0]:.1f} and {peaks[1][0]:.1f} Hz, and its channels "
                "do not show which is the posterior one, so it gets no alpha frequency. Give "
                "channels from front and back, with their names or positions, or set bands.alpha."
            )
        return np.nan
    return dominant(standing, peaks[0], limits)


def ranked_peaks(
    frequency: Array, back: Array, elsewhere: Array | None, limits: Band
) -> list[Peak]:
    """The likeliest and any close rival, from `Head.powers`. Neither has been tested."""
    (above, excess), step = _excesses(frequency, back, limits), frequency[1] - frequency[0]
    share = np.ones_like(excess)
    if elsewhere is not None:
        total = above + _excesses(frequency, elsewhere, limits)[0]
        share = np.divide(above, total, out=share, where=total > 0)
    doubt = np.interp(frequency, [_at(each, limits) for each in _DOUBTFUL], [1, 0])
    weight = _SLOW_WEIGHT**doubt * np.minimum(share / np.interp(doubt, [0, 1], _POSTERIOR), 1) ** 4
    tops = 1 + np.flatnonzero((excess[1:-1] >= excess[:-2]) & (excess[1:-1] > excess[2:]))
    tops = tops[within(frequency[tops], (limits[0] - step / 2, limits[1] + step / 2))]
    tops = tops[(share[tops] >= _LEAST_POSTERIOR) | ~_is_slow(frequency[tops], limits)]
    scores, peaks = excess * weight, list[Peak]()
    for top in tops[np.argsort(-scores[tops])]:
        if len(peaks) == _CANDIDATES or (peaks and _DECISIVE * scores[top] < peaks[0][1]):
            break
        # A far less likely neighbour must not pull at the centre, and the peak's own skirts must.
        own = excess * np.minimum(2 * weight / weight[top], 1)
        own[top - 1 : top + 2] = excess[top - 1 : top + 2]
        centre = _centre(frequency, own, frequency[top])
        if within(centre, limits) and all(abs(centre / seen - 1) > _SAME for seen, _ in peaks):
            peaks.append((centre, float(scores[top])))
    return peaks


def dominant(standing: list[Peak], likeliest: Peak, limits: Band) -> float:
    """The frequency, from those of the `ranked_peaks` that passed a test."""
    centres, scores = np.transpose(standing)
    is_slow = _is_slow(centres, limits)
    if is_slow[0] and not _is_slow(likeliest[0], limits):  # theta does not stand in for faint alpha
        return np.nan
    # Two alpha peaks of like strength give a frequency between them, and not one by chance.
    twins = (np.abs(np.log(centres / centres[0])) < _TWINS) & (is_slow == is_slow[0])
    return float(np.average(centres[twins], weights=(scores[twins] / scores[0]) ** 3))


def _at(hertz: float, limits: Band) -> float:
    """An adult's frequency, moved down with a lower range, such as a child's."""
    return min(hertz, float(np.interp(hertz, _ADULT, limits)))


def _is_slow(frequency: Array | float, limits: Band) -> Array:
    return np.asarray(frequency < _at(_SLOW, limits))


def _cannot_be_told(first: Peak, second: Peak, limits: Band) -> bool:
    """Without places, theta beside alpha looks like slowed alpha beside a mu rhythm."""
    is_split = _is_slow(first[0], limits) and not _is_slow(second[0], limits)
    return bool(is_split and not within(second[0] / first[0], _HARMONIC))


def _faint_peak(frequency: Array, white: Array, limits: Band, head: Head) -> float:
    """One that only whitening shows. That hides its place, so a slow one may well be theta."""
    for centre, _ in ranked_peaks(frequency, (np.abs(white) ** 2).mean(axis=0), None, limits)[:1]:
        may_be_theta = _is_slow(centre, limits) and head.elsewhere.any()
        if not may_be_theta and stands_out_mixed(frequency, white, centre, _LEAST_T_FAINT):
            return centre
    return np.nan


def _background(frequency: Array, power: Array) -> Array:
    """A power law along the spectrum's underside: what lies above the line counts a tenth."""
    design = np.column_stack([np.ones_like(frequency), np.log(frequency)])
    level, weights = np.log(power), 1 / frequency
    for _ in range(6):
        line = design @ np.linalg.solve(design.T * weights @ design, design.T * weights @ level)
        weights = np.where(level > line, 0.1, 1.0) / frequency
    return np.asarray(np.exp(line))


def _excesses(frequency: Array, power: Array, limits: Band) -> tuple[Array, Array]:
    """Power above the background, and above the flanks as well, which a broad bend lacks."""
    if not (power := power.mean(axis=0)).all():  # as of electrodes that all carry one signal
        return np.zeros_like(power), np.zeros_like(power)
    trend = _background(frequency, power)  # smoothing a steep spectrum would tilt it
    step = frequency[1] - frequency[0]
    width = _SMOOTHING * sum(limits) / 2 / step
    smooth = trend * gaussian_filter1d(power / trend, width)
    background, ratios = _background(frequency, smooth), np.exp(np.multiply.outer(_FEET, [-1, 1]))
    offsets = (ratios.T[..., None] - 1) * frequency
    offsets = np.sign(offsets) * np.maximum(np.abs(offsets), _LOBE * step)
    sides = np.interp(frequency + offsets, frequency, smooth / background)
    sides = sides.min(axis=1)  # one distance alone may fall on a neighbouring peak
    foot = background * np.maximum(np.sqrt(sides[0] * sides[1]), 1)
    return np.maximum(smooth - background, 0), np.maximum(smooth - foot, 0)


def _centre(frequency: Array, excess: Array, centre: float) -> float:
    """A centre of gravity, in a window that follows it."""
    reach = max(_REACH * centre, frequency[1] - frequency[0])
    # A resonance leans to its low side, by up to 1/f. The factor takes out half of that.
    mass = (excess / excess.max()) ** 2 * frequency
    for _ in range(30):
        weights = mass * np.exp(-0.5 * ((frequency - centre) / reach) ** 2)
        centre = weights @ frequency / weights.sum()
    return float(centre)
