"""Spectra of an MVAR model. Densities are one-sided: over 0 to Nyquist they sum to the variance."""

import numpy as np

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.mvar import MVAR
from eigenrhythm.core.signal import Array

FREQUENCY_STEP = 0.1  # Hz; resolves a peak with a damping time of up to about 3 s
_MAX_FREQUENCIES = 2001
_CHUNK = 32


def frequency_grid(sfreq: float) -> Array:
    count = round(sfreq / 2 / FREQUENCY_STEP) + 1
    return np.linspace(0, sfreq / 2, int(np.clip(count, 101, _MAX_FREQUENCIES)))


def squared_unit(unit: str) -> str:
    return f"{unit}^2" if unit.isalpha() else f"({unit})^2"


def density_unit(unit: str) -> str:
    return f"({unit})^2/Hz" if "/" in unit else f"{unit}^2/Hz"


def _polynomial(model: MVAR, frequencies: Array) -> Array:
    """I - A(f), in the model's subspace."""
    lags = np.arange(1, model.order + 1)
    delays = np.exp(-2j * np.pi * np.outer(frequencies, lags) / model.sfreq)
    return np.eye(model.rank) - np.tensordot(delays, model.lag_coefficients, 1)


def _spectral_factor(model: MVAR, frequencies: Array) -> Array:
    """W(f), with S(f) = W W*."""
    variances, axes = np.linalg.eigh(2 / model.sfreq * model.noise_cov)
    noise = (axes * np.sqrt(np.maximum(variances, 0)))[None]
    driven = np.ascontiguousarray(np.linalg.solve(_polynomial(model, frequencies), noise))
    return np.asarray((model.mixing @ driven.view(float)).view(complex))  # at half the cost


def transfer_function(model: MVAR, frequencies: Array) -> Array:
    """H(f) = (I - A(f))^-1, as frequencies x channels x channels."""
    return model.mixing @ np.linalg.inv(_polynomial(model, frequencies)) @ model.unmixing


def cross_spectra(model: MVAR, frequencies: Array) -> Array:
    """S(f) = H(f) Sigma H(f)*, as frequencies x channels x channels."""
    factor = _spectral_factor(model, frequencies)
    return factor @ factor.conj().transpose(0, 2, 1)


def power_spectra(model: MVAR, frequencies: Array) -> Array:
    """The diagonal of S(f), as frequencies x channels."""
    parts = (_spectral_factor(model, f).view(float) for f in _split(frequencies))
    return np.concatenate([np.einsum("fij,fij->fi", each, each) for each in parts])


def band_average(model: MVAR, band: Band, step: float = FREQUENCY_STEP) -> tuple[Array, Array]:
    """Cross-spectra and magnitude-squared coherence, each averaged over the band.

    Both are NaN where the band reaches past the Nyquist frequency.
    """
    m = len(model.mixing)
    if band[1] > model.sfreq / 2:
        return np.full((m, m), np.nan, complex), np.full((m, m), np.nan)
    count = max(round((band[1] - band[0]) / step), 10)
    midpoints = band[0] + (np.arange(count) + 0.5) * (band[1] - band[0]) / count
    total, coherence = np.zeros((m, m), complex), np.zeros((m, m))
    for frequencies in _split(midpoints):
        spectra = cross_spectra(model, frequencies)
        power = np.einsum("fii->fi", spectra).real
        total += spectra.sum(axis=0)
        coherence += (np.abs(spectra) ** 2 / (power[:, :, None] * power[:, None, :])).sum(axis=0)
    return total / count, coherence / count


def _split(frequencies: Array) -> list[Array]:
    """A few at a time: every frequency holds a channels x channels matrix."""
    return np.array_split(frequencies, -(-len(frequencies) // _CHUNK))
