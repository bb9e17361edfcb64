"""A rhythm that fills nearly every channel is turned down in what is shuffled.

Shuffling would give each channel its own copy, and the longest of those copies would outlast the
one rhythm. Scaling its pattern down is an invertible mixing of the channels, which leaves the
recording's own poles where they are. So the test stays the same, on channels in which the rhythm
is weaker. Data in which no rhythm sets its own threshold are not changed.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from eigenrhythm.core.lagged import lagged_factor
from eigenrhythm.core.mvar import companion, damping_time, pole_frequency, solve_factor
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.sse.tested import Tested

_STANDS_OUT = 2.5  # times the background, in the mean spectrum
_BACKGROUND_HZ = 6.0  # to each side
_NEAR_HZ = 1.5
_BRIEFEST = 0.5  # of the time that the lags span; the poles of noise ring about as long
_OUTLASTS = 2.0  # times the channels' common pole, at the least
_SCATTER, _MARGIN = 2.5, 1.25  # see `_allowed`
_DOMINANT = 3.0  # times the power of the usual pattern
_MOST_STEPS = 40  # each halves the amplitude of one pattern


def with_rhythms_turned_down(
    epochs: Array, rank: int, order: int, tested: Tested
) -> tuple[Array, list[float]]:
    """The epochs to shuffle, and the frequencies at which all channels still ring alike."""
    mixed = epochs / epochs.std(axis=(0, 2))[:, None]
    spectra, frequency = _transforms(mixed), fft.rfftfreq(epochs.shape[2], 1 / tested.sfreq)
    if not len(peaks := _peaks(spectra, frequency, tested)):
        return epochs, []
    variance, axes = np.linalg.eigh(np.tensordot(mixed, mixed, ([0, 2], [0, 2])))
    whitening = (axes[:, -rank:] / np.sqrt(variance[-rank:])).T
    places, near = frequency[peaks], [spectra[..., at - 1 : at + 2] for at in peaks]
    sources = (_patterns(whitening @ each)[1][:, -1:].T @ whitening @ mixed for each in near)
    own = np.diag([_ringing(source, order, tested.sfreq, places) for source in sources])
    own = np.where(own > _BRIEFEST * order / tested.sfreq, own, np.inf)
    allowed = _allowed(own, rank * tested.sfreq / epochs[:, 0].size)
    common = _ringing(mixed, order, tested.sfreq, places)
    if (common <= allowed).all():
        return epochs, []
    for _ in range(_MOST_STEPS):
        # One threshold serves all rhythms, so the briefest decides how far each must fall.
        too_long = np.flatnonzero(common > allowed.min())
        patterns = (_patterns(near[index]) for index in too_long)
        strongest = next((axes[:, -1] for power, axes in patterns if _leads(power[-rank:])), None)
        if strongest is None:
            break
        mixing = np.eye(epochs.shape[1]) - np.outer(strongest, strongest) / 2
        mixing /= (mixing @ mixed).std(axis=(0, 2))[:, None]
        mixed, near = mixing @ mixed, [mixing @ each for each in near]
        common = _ringing(mixed, order, tested.sfreq, places)
    return mixed, places[common > allowed].tolist()


def _allowed(own: Array, signals_per_second: float) -> Array:
    """How long the channels' common pole may ring, for these damping times to be significant.

    Estimated from T seconds, m copies of a pole that decays at the rate r scatter by about
    sqrt(r m / T), and the slowest of them enters the null.
    """
    half = _SCATTER * np.sqrt(signals_per_second) / 2
    rate = (half + np.sqrt(half**2 + _MARGIN / own)) ** 2
    return np.where(np.isfinite(own), np.minimum(1 / rate, own / _OUTLASTS), np.inf)


def _transforms(epochs: Array) -> Array:
    centred = epochs - epochs.mean(axis=2, keepdims=True)
    return np.asarray(fft.rfft(centred * np.hanning(epochs.shape[2])))


def _peaks(spectra: Array, frequency: Array, tested: Tested) -> Array:
    power, step = np.mean(np.abs(spectra) ** 2, axis=(0, 1)), frequency[1]
    background = median_filter(power, 2 * max(round(_BACKGROUND_HZ / step), 2) + 1, mode="nearest")
    found = find_peaks(power, _STANDS_OUT * background, distance=max(2 * _NEAR_HZ / step, 1))[0]
    return np.asarray(found[tested.frequencies(frequency[found])])


def _patterns(near: Array) -> tuple[Array, Array]:
    """Their powers and the patterns over the channels, weakest first."""
    return np.linalg.eigh(np.tensordot(near, near.conj(), ([0, 2], [0, 2])).real)


def _leads(power: Array) -> bool:
    return bool(power[-1] > _DOMINANT * power[(len(power) - 1) // 2])


def _ringing(epochs: Array, order: int, sfreq: float, places: Array) -> Array:
    """The longest damping time near each frequency, of one model for all channels."""
    factor = lagged_factor(epochs.reshape(-1, 1, epochs.shape[2]), order)
    poles = np.linalg.eigvals(companion(solve_factor(factor, 1)))
    is_near = np.abs(np.subtract.outer(places, pole_frequency(poles, sfreq))) <= _NEAR_HZ
    return np.asarray(np.where(is_near, damping_time(np.abs(poles), sfreq), 0).max(axis=1))
