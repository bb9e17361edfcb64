"""Resampling and filtering of one contiguous segment."""

from collections.abc import Sequence
from fractions import Fraction

import mne
import numpy as np
from scipy import fft, signal

from eigenrhythm.core.signal import Array

_CHANNELS_AT_ONCE, _VALUES_AT_ONCE = 16, 8_000_000  # filters make several padded copies
_PAD_SECONDS = 2.0
_NOTCH_REACH = 1.0  # Hz on each side; the middle half is stopped fully


def resample_and_filter(
    data: Array,
    rows: list[int],
    sfreq: float,
    new_sfreq: float,
    edges: tuple[float | None, float | None],
    notch: Sequence[float] = (),
) -> Array:
    """`edges` are the high-pass and the low-pass, of MNE's default zero-phase FIR filter."""
    blocks, step = [], int(np.clip(_VALUES_AT_ONCE // data.shape[1], 1, _CHANNELS_AT_ONCE))
    for start in range(0, len(rows), step):
        block = data[rows[start : start + step]]
        block = resample(block - block.mean(axis=1, keepdims=True), sfreq, new_sfreq)
        # Resampling has already removed whatever lay above the new Nyquist frequency.
        for line in (each for each in notch if each - _NOTCH_REACH < new_sfreq / 2):
            above = line + _NOTCH_REACH if line + 2 * _NOTCH_REACH < new_sfreq / 2 else None
            widths = {"l_trans_bandwidth": _NOTCH_REACH / 2, "h_trans_bandwidth": _NOTCH_REACH / 2}
            block = mne.filter.filter_data(
                block,
                new_sfreq,
                above,
                line - _NOTCH_REACH,
                **widths,
                pad="symmetric",
                verbose="error",
            )
        if any(edges):
            # MNE's own padding turns about the first sample, whose noise then rings as a step does.
            block = mne.filter.filter_data(
                block, new_sfreq, *edges, pad="symmetric", verbose="error"
            )
        blocks.append(block)
    return np.vstack(blocks)


def resample(data: Array, sfreq: float, new_sfreq: float) -> Array:
    """In the Fourier domain, because a filter's roll-off below Nyquist would attract poles.

    The padding is a whole number of periods of the two rates' ratio. Any other length, as MNE
    chooses, shifts and stretches time by part of a sample.
    """
    ratio = Fraction(new_sfreq / sfreq).limit_denominator(5000)
    if ratio == 1:
        return data
    up, down, n = ratio.numerator, ratio.denominator, data.shape[1]
    lead = int(np.ceil(_PAD_SECONDS * sfreq / down))
    periods = fft.next_fast_len(-(-n // down) + 2 * lead)
    widths = (lead * down, (periods - lead) * down - n)
    padded = np.pad(data, ((0, 0), widths), mode="reflect", reflect_type="odd")
    # The far ends fade to zero, so that they meet without a step that would ring.
    padded[:, : widths[0]] *= np.sin(np.linspace(0, np.pi / 2, widths[0])) ** 2
    padded[:, -widths[1] :] *= np.cos(np.linspace(0, np.pi / 2, widths[1])) ** 2
    resampled = signal.resample(padded, periods * up, axis=1)
    return np.ascontiguousarray(resampled[:, lead * up : lead * up + round(n * ratio)])
