"""A mains line or a drift that the channels share stays one source in the surrogates.

Shuffling would make it an independent source in every channel, which bends all of a surrogate's
poles and raises the threshold. Leaving it out would lower the threshold too far: a model that
holds a line also has a ring of weaker poles across the spectrum, which would then be significant.
So it is taken out of what is shuffled, and the combination of channels that shows it best joins
every surrogate. What the channels do not share is shuffled, as it bends their model too.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy import fft
from scipy.linalg import orth
from scipy.ndimage import median_filter

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.sse.tested import SLOWEST_HZ

_SHARED = 0.8  # of a nuisance's power, in one pattern over the channels
_DRIFTING = 0.5  # of the signal's variance
_DEGREES_PER_SECOND = 2  # polynomials up to this follow what is slower than about 1 Hz
_MIN_CHANNELS = 4  # among fewer, one pattern holds most of anything
_LINE_BINS = (-0.25, 0.25)  # of an epoch's resolution, for a line that is not quite at its place
_PATTERNS = 2  # of a line, which may reach the channels with different phases
_FLANKS_HZ = (-3, 3)
_STANDS_OUT = 3  # times; the ring of anything weaker lies among the poles of noise
_LASTING = 0.15  # of the epochs, in effect
_STOPS_DRIFTS_HZ = 0.5  # a high-pass from here up
_BACKGROUND_HZ = 6  # to each side
_HIGHEST_PEAK = 1.5  # times the background


def without_shared_nuisance(epochs: Array, sfreq: float, lines: Iterable[float]) -> Array:
    if epochs.shape[1] < _MIN_CHANNELS:
        return epochs
    length, scale = epochs.shape[2], epochs.std(axis=(0, 2))[:, None]
    scaled, time, slow = epochs / scale, np.arange(length) / sfreq, _slow_basis(length, sfreq)
    if np.mean((scaled @ slow) ** 2) * slow.shape[1] / length > _DRIFTING:
        scaled = scaled - _shared_part(scaled, slow, 1)
    for line in lines:
        phase = 2 * np.pi * np.outer(time, line + np.multiply(_LINE_BINS, sfreq / length))
        scaled = scaled - _shared_part(scaled, np.hstack([np.cos(phase), np.sin(phase)]), _PATTERNS)
    return np.asarray(scaled * scale)


def nuisance_sources(
    epochs: Array, sfreq: float, lines: Iterable[float], rank: int, drifts: bool = True
) -> Array:
    """Epochs x sources x times, at unit variance. Usually there are none.

    A line that no channel shows can still be plain in a combination of them, so `lines` should
    hold every frequency at which there may be one.
    """
    length, scaled = epochs.shape[2], epochs / epochs.std(axis=(0, 2))[:, None]
    variance, axes = np.linalg.eigh(_products(scaled))
    left = axes[:, -rank:] / np.sqrt(variance[-rank:])  # filters whose outputs are uncorrelated
    found: list[Array] = []
    bases: list[Array] = []
    for line in (*lines, *[None] * drifts):
        basis = _slow_basis(length, sfreq) if line is None else _line_basis(length, sfreq, line)
        shares, turns = np.linalg.eigh(left.T @ _products(scaled @ basis) @ left)
        left = left @ turns
        for share in shares[::-1][: min(_PATTERNS, rank // 2 - len(found))]:
            source = left[:, -1] @ scaled
            if share < (_least_drift(shares) if line is None else _least_line(source, sfreq, line)):
                break
            if _is_lasting(source):
                found.append(source)
                bases.append(basis)
            left = left[:, :-1]
    sources = [_without_rhythms(source, orth(np.hstack(bases)), sfreq) for source in found]
    return np.reshape(sources, (len(found), len(epochs), length)).transpose(1, 0, 2)


def _is_lasting(source: Array) -> bool:
    """A source that is one jump or burst would give its own wild poles to every surrogate."""
    power = np.sum(source**2, axis=1)
    return bool(power.mean() ** 2 >= _LASTING * np.mean(power**2))


def may_drift(recording: Mapping[Any, Any], band: Band | None) -> bool:
    """Not behind a high-pass, and not where slow poles are tested and so may be findings."""
    is_filtered = recording.get("highpass", 0) >= _STOPS_DRIFTS_HZ
    return not is_filtered and band is not None and band[0] >= SLOWEST_HZ


def _without_rhythms(source: Array, nuisance: Array, sfreq: float) -> Array:
    """A rhythm whose pattern is like the nuisance's would otherwise set its own threshold."""
    length = source.shape[1]
    spectra = fft.rfft(source - source @ nuisance @ nuisance.T)
    power = np.mean(np.abs(spectra) ** 2, axis=0)
    width = 2 * max(1, round(_BACKGROUND_HZ * length / sfreq)) + 1
    fast, kept = fft.rfftfreq(length, 1 / sfreq) >= SLOWEST_HZ, np.ones_like(power)
    limit = _HIGHEST_PEAK * median_filter(power[fast], width, mode="nearest")
    kept[fast] = np.sqrt(limit / np.maximum(power[fast], limit))
    flattened = source - fft.irfft((1 - kept) * spectra, length)
    return np.asarray(flattened / flattened.std())


def _least_drift(shares: Array) -> float:
    """The share of a source that is mostly slow, at far higher odds than the usual source."""
    usual = float(np.median(shares))
    return max(_DRIFTING, _STANDS_OUT * usual / (1 - usual + _STANDS_OUT * usual))


def _least_line(source: Array, sfreq: float, line: float) -> float:
    flanks = (_line_basis(source.shape[1], sfreq, line + step) for step in _FLANKS_HZ)
    return _STANDS_OUT * float(np.mean([np.sum((source @ basis) ** 2) for basis in flanks]))


def _polynomials(length: int, degree: int) -> Array:
    return np.asarray(np.polynomial.legendre.legvander(np.linspace(-1, 1, length), degree))


def _slow_basis(length: int, sfreq: float) -> Array:
    degree = int(np.clip(_DEGREES_PER_SECOND * length / sfreq, 1, length // 20 + 1))
    return np.asarray(np.linalg.qr(_polynomials(length, degree))[0])


def _line_basis(length: int, sfreq: float, line: float) -> Array:
    """Waves whose size and phase may bend within an epoch."""
    phase, bends = 2 * np.pi * line * np.arange(length)[:, None] / sfreq, _polynomials(length, 2)
    return np.asarray(np.linalg.qr(np.hstack([bends * np.cos(phase), bends * np.sin(phase)]))[0])


def _products(epochs: Array) -> Array:
    return np.asarray(np.tensordot(epochs, epochs, ([0, 2], [0, 2])))


def _shared_part(epochs: Array, courses: Array, most: int) -> Array | float:
    basis = np.linalg.qr(courses)[0]
    weights = epochs @ basis
    power, patterns = np.linalg.eigh(_products(weights))
    for count in range(1, min(most, epochs.shape[1] // _MIN_CHANNELS) + 1):
        if power[-count:].sum() >= _SHARED * power.sum():
            return np.asarray(patterns[:, -count:] @ patterns[:, -count:].T @ weights @ basis.T)
    return 0.0
