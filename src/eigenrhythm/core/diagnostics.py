"""How well an MVAR model fits, and how other orders would."""

import numpy as np

from eigenrhythm.core.lagged import lagged_factor
from eigenrhythm.core.mvar import MVAR, n_equations
from eigenrhythm.core.signal import Array


def residuals(model: MVAR, epochs: Array) -> Array:
    """One-step prediction errors, as epochs x channels x (samples - order)."""
    errors, length = epochs[:, :, model.order :].copy(), epochs.shape[2]
    for epoch, error in zip(epochs, errors, strict=True):  # one at a time stays in the cache
        signals = model.unmixing @ epoch
        past = [signals[:, model.order - lag : length - lag] for lag in range(1, model.order + 1)]
        error -= model.mixing @ (model.coefficients @ np.vstack(past))
    return errors


def durbin_watson(errors: Array) -> Array:
    """Per channel; 2 means no lag-one correlation. Means, as each epoch has one step fewer."""
    return np.asarray((np.diff(errors) ** 2).mean(axis=(0, 2)) / (errors**2).mean(axis=(0, 2)))


def variance_explained(errors: Array, epochs: Array) -> Array:
    """Per channel, as a fraction."""
    predicted_part = epochs[:, :, -errors.shape[2] :]
    return np.asarray(1 - (errors**2).sum(axis=(0, 2)) / (predicted_part**2).sum(axis=(0, 2)))


def information_criteria(model: MVAR, epochs: Array, max_order: int) -> tuple[Array, Array]:
    """AIC and BIC per sample for orders from 1 up, all fitted to the same samples.

    The range stops below `max_order` where the data are too short for more.
    """
    m = model.rank
    while max_order > model.order and (
        2 * max_order > epochs.shape[2] or n_equations(epochs, max_order) < 2 * (max_order + 1) * m
    ):
        max_order -= 1
    n = n_equations(epochs, max_order)
    present = lagged_factor(model.unmixing @ epochs, max_order)[:, -m:]
    orders = np.arange(1, max_order + 1)
    log_det = np.array([_log_det_gram(present[order * m :] / np.sqrt(n)) for order in orders])
    log_det += _log_det_gram(model.mixing)  # back from unit signals to the channels' own scale
    parameters = orders * m**2
    return log_det + 2 * parameters / n, log_det + np.log(n) * parameters / n


def _log_det_gram(matrix: Array) -> float:
    return float(2 * np.log(np.abs(np.diag(np.linalg.qr(matrix, mode="r")))).sum())
