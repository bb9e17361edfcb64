"""Products of lagged samples within epochs: the normal equations of an MVAR model.

Throughout, the lagged vector at time t is [x(t), x(t-1), ..., x(t-order)], and t runs from `order`
to the end of each epoch. No product pairs samples of two epochs.
"""

import numpy as np
from scipy import fft, linalg

from eigenrhythm.core.signal import Array

# Normal equations square the condition number; past this, float64 keeps under six digits.
MAX_GRAM_CONDITION = 1e10
_QR_ROWS = 8192
_MIN_SPECTRAL = 24, 200  # epochs, and channels x order; with fewer, transforms save nothing
_BINS_AT_ONCE = 16


def lag_matrix(epochs: Array, order: int) -> Array:
    """One lagged vector per row, from epochs x channels x samples."""
    length = epochs.shape[2]
    lags = [epochs[:, :, order - lag : length - lag] for lag in range(order + 1)]
    return (
        np.concatenate(lags, axis=1).transpose(0, 2, 1).reshape(-1, (order + 1) * epochs.shape[1])
    )


def extend_products(first_row: Array, heads: Array, tails: Array) -> Array:
    """The upper block triangle of the lags' own Gram matrix, from the products with lag 0.

    Moving both lags back by one gains a sample at the start of each epoch and loses one at its
    end. `heads` and `tails` are epochs x (order * channels): each epoch's first and last `order`
    samples, latest first.
    """
    m = len(first_row)
    (syrk,) = linalg.get_blas_funcs(("syrk",), (heads,))
    gram = syrk(1.0, heads.T, lower=True)
    gram = syrk(-1.0, tails.T, beta=1.0, c=gram, lower=True, overwrite_c=True).T
    gram[:m] += first_row[:, :-m]
    for start in range(m, len(gram), m):
        gram[start : start + m, start:] += gram[start - m : start, start - m : -m]
    return np.asarray(gram)


def _products_with_present(samples: Array, order: int) -> Array:
    """Sums of x(t) x(t-lag)' for lags 0 to order, from samples x epochs x channels."""
    length, n_epochs, m = samples.shape
    if n_epochs < _MIN_SPECTRAL[0] or m * order < _MIN_SPECTRAL[1]:
        return _summed_directly(samples, order)
    n_fft = fft.next_fast_len(length + order, real=True)  # so that no lag wraps
    spectra, bins = fft.rfft(samples, n_fft, axis=0), np.arange(n_fft // 2 + 1)
    waves = np.exp(2j * np.pi * np.outer(np.arange(order + 1), bins) / n_fft)
    waves *= np.where((bins == 0) | (2 * bins == n_fft), 1, 2) / n_fft
    whole = np.zeros((order + 1, m, m))
    for first in bins[::_BINS_AT_ONCE]:
        some = slice(first, first + _BINS_AT_ONCE)
        cross = spectra[some].transpose(0, 2, 1) @ spectra[some].conj()
        whole += np.tensordot(waves[:, some], cross, 1).real
    # The first `order` samples lack a full past, so they are not predicted.
    heads = np.concatenate([np.zeros_like(samples[:order]), samples[:order]])
    return np.asarray(np.hstack(list(whole)) - _summed_directly(heads, order))


def _summed_directly(samples: Array, order: int) -> Array:
    length, _, m = samples.shape
    present = samples[order:].reshape(-1, m)
    return np.hstack(
        [present.T @ samples[order - lag : length - lag].reshape(-1, m) for lag in range(order + 1)]
    )


def lagged_gram(epochs: Array, order: int) -> Array:
    """The upper triangle of Z'Z for Z = [lags 1 to order, lag 0], without forming Z."""
    n_epochs, m, _ = epochs.shape
    samples = np.ascontiguousarray(epochs.transpose(2, 0, 1))
    first_row = _products_with_present(samples, order)
    heads, tails = (
        edge[::-1].transpose(1, 0, 2).reshape(n_epochs, -1)
        for edge in (samples[:order], samples[-order:])
    )
    past = extend_products(first_row, heads, tails)
    below = np.zeros((m, order * m))
    return np.triu(np.block([[past, first_row[:, m:].T], [below, first_row[:, :m]]]))


def lagged_factor(epochs: Array, order: int) -> Array:
    """Upper triangular R with R'R = Z'Z for Z = [lags 1 to order, lag 0].

    Least squares for this and every lower order can be read from it. It comes from the normal
    equations, or from a QR decomposition where a filter has left them ill-conditioned.
    """
    factor, failed = linalg.lapack.dpotrf(lagged_gram(epochs, order))
    if not failed and linalg.lapack.dtrcon(factor)[0] ** 2 * MAX_GRAM_CONDITION > 1:
        return np.asarray(factor)
    m = epochs.shape[1]
    factor = np.zeros_like(factor)
    step = max(1, _QR_ROWS // (epochs.shape[2] - order))
    for start in range(0, len(epochs), step):
        rows = np.roll(lag_matrix(epochs[start : start + step], order), -m, axis=1)
        factor = np.linalg.qr(np.vstack([factor, rows]), mode="r")
    return np.asarray(factor)
