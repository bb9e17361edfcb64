"""Blinks in a time course, and the channel that shows them best."""

import numpy as np
from scipy import signal as filters
from scipy import stats

from eigenrhythm.core.signal import MEG_TYPES, Array, Signal

_BAND = (1.0, 8.0)  # Hz
_HEIGHT, _MEG_HEIGHT = 5.0, 6.0  # robust standard deviations; MEG has no least size to guard it
_LOCAL_HEIGHT, _AROUND_SECONDS = 4.0, 4.0
_WIDTH_SECONDS = (0.06, 0.6)  # at half height
_REBOUND = 0.75  # of the height; a wave of a rhythm swings as far to the other side
_LEAST_VOLTS = 4e-5
BLINKING = 1.5  # a minute; fewer may be chance
_EYES = np.array([[-0.035, 0.09, -0.02], [0.035, 0.09, -0.02]])  # m; near enough in a helmet, too
_WITNESSES, _WITHIN_SIGHT = 4, 0.14  # sensors; m, which reaches Fz


def blink_band(course: Signal) -> list[Array]:
    """Each segment of one channel, at the frequencies of a blink."""
    sfreq = course.sfreq
    band = filters.butter(2, (_BAND[0], min(_BAND[1], 0.4 * sfreq)), "band", fs=sfreq, output="sos")
    return [
        filters.sosfiltfilt(band, each[0], padtype="even", padlen=each.shape[1] // 2)
        for each in course.segments()
    ]


def find_blinks(course: Signal) -> Array:
    """Of one channel: a row for each, with its segment and its start and stop there."""
    whole = np.concatenate(pieces := blink_band(course))
    sign = np.sign(np.mean(np.clip(whole, *np.quantile(whole, (0.001, 0.999))) ** 3)) or 1.0
    least = _HEIGHT * stats.median_abs_deviation(whole, scale="normal")
    if course.ch_types[0] in ("eeg", "eog"):
        least = max(least, _LEAST_VOLTS)
    elif course.ch_types[0] in MEG_TYPES:
        least *= _MEG_HEIGHT / _HEIGHT
    found = (_spans(sign * piece, least, course.sfreq) for piece in pieces)
    return np.vstack([np.insert(spans, 0, index, axis=1) for index, spans in enumerate(found)])


def _spans(piece: Array, least: float, sfreq: float) -> Array:
    widths, reach = np.array(_WIDTH_SECONDS) * sfreq, round(0.4 * sfreq)
    peaks, shape = filters.find_peaks(
        piece, least, distance=max(0.2 * sfreq, 1), width=tuple(widths), wlen=4 * reach
    )
    troughs = np.array([piece[max(peak - reach, 0) : peak + reach].min() for peak in peaks])
    # Against its own surroundings too, or a stretch of larger noise would be full of blinks.
    around = round(_AROUND_SECONDS * sfreq)
    quiet = [np.quantile(np.abs(piece[max(at - around, 0) : at + around]), 0.25) for at in peaks]
    stands_out = piece[peaks] > _LOCAL_HEIGHT * np.array(quiet) / stats.halfnorm.ppf(0.25)
    margin = np.maximum(1.5 * shape["widths"], 0.25 * sfreq)
    rows = np.column_stack([peaks - margin, peaks + 1.2 * margin])
    return np.clip(rows, 0, len(piece)).astype(int)[
        stands_out & (troughs > -_REBOUND * piece[peaks])
    ]


def from_the_eyes(signal: Signal) -> Array:
    """Each sensor's distance to the nearer eye. It is NaN without a position."""
    positions = (
        np.full((len(signal.data), 3), np.nan) if signal.positions is None else signal.positions
    )
    return np.asarray(np.linalg.norm(positions[:, None] - _EYES, axis=2).min(axis=1))


def witnesses(signal: Signal) -> list[str]:
    """The channels in which blinks would show. Without names or places, that may be any."""
    names, types = np.array(signal.ch_names), np.array(signal.ch_types)
    kind = next((kind for kind in ("eeg", *MEG_TYPES) if kind in types), "")
    eog, sensors = names[types == "eog"].tolist(), names[types == kind]
    distances = from_the_eyes(signal)[types == kind]
    if np.isnan(distances).all():
        return [*eog, *sensors.tolist()]
    nearest = np.argsort(distances, kind="stable")[:_WITNESSES]
    return [*eog, *sensors[nearest[distances[nearest] < _WITHIN_SIGHT]].tolist()]


def best_witness(signal: Signal) -> str | None:
    """The one that shows most blinks, or None if no channel could show any."""
    counts = {name: len(find_blinks(signal.pick([name]))) for name in witnesses(signal)}
    return max(counts, key=counts.__getitem__, default=None)
