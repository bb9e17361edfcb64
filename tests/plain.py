"""Slow, obviously right computations. They share no code with the package."""

import numpy as np
import scipy.linalg


def design(epochs, order):
    """Each predicted sample, and its past, never across an epoch's edge."""
    present = np.vstack([epoch[:, order:].T for epoch in epochs])
    past = np.vstack(
        [np.hstack([epoch[:, order - k : -k].T for k in range(1, order + 1)]) for epoch in epochs]
    )
    return present, past


def coefficients(epochs, order):
    present, past = design(epochs, order)
    return np.linalg.lstsq(past, present, rcond=None)[0].T


def poles(weights):
    m, size = weights.shape
    return np.linalg.eigvals(np.vstack([weights, np.eye(size - m, size)]))


def largest_damping_time(epochs, order, sfreq, band=None):
    roots = poles(coefficients(epochs, order))
    if band is not None:
        frequency = np.abs(np.angle(roots)) * sfreq / (2 * np.pi)
        roots = roots[(frequency >= band[0]) & (frequency <= band[1])]
    return -1 / np.log(np.abs(roots).max()) / sfreq if len(roots) else 0.0


def set_distance(first, second):
    """How far any number in one set is from the nearest in the other."""
    distances = np.abs(np.ravel(first)[:, None] - np.ravel(second))
    return max(distances.min(axis=0).max(), distances.min(axis=1).max())


def rotation(poles):
    blocks = [[[p.real, -p.imag], [p.imag, p.real]] for p in poles]
    return scipy.linalg.block_diag(*blocks)


def state_prior(poles, length):
    """The covariance of all states at all times, each stationary with unit variance."""
    powers = [np.linalg.matrix_power(rotation(poles), lag) for lag in range(length)]
    return np.block(
        [
            [powers[t - s] if t >= s else powers[s - t].T for s in range(length)]
            for t in range(length)
        ]
    )


def dense_states(segment, poles, gain, information):
    """Posterior means (times x states) and their full covariance, by one large inverse."""
    length = segment.shape[1]
    covariance = np.linalg.inv(
        np.linalg.inv(state_prior(poles, length)) + np.kron(np.eye(length), information)
    )
    return (covariance @ (segment.T @ gain).ravel()).reshape(length, -1), covariance


def kalman_moments(segments, poles, gain, information):
    """The fields of `Moments`, from a Kalman filter and smoother run sample by sample."""
    step, size = rotation(poles), 2 * len(poles)
    drive = np.eye(size) - step @ step.T
    same, ends, lagged = np.zeros((3, size, size))
    data, log_det = np.zeros_like(gain), 0.0
    for segment in segments:
        mean, spread, filtered = np.zeros(size), np.eye(size), []
        for sample in segment.T:
            spread = np.linalg.solve(np.eye(size) + spread @ information, spread)
            mean = mean + spread @ (sample @ gain - information @ mean)
            filtered.append((mean, spread))
            mean, spread = step @ mean, step @ spread @ step.T + drive
        mean, spread = filtered.pop()
        log_det += np.linalg.slogdet(spread)[1]
        ends += spread + np.outer(mean, mean)
        for sample in segment.T[::-1]:
            same += spread + np.outer(mean, mean)
            data += np.outer(sample, mean)
            if not filtered:
                break
            before, before_spread = filtered.pop()
            back = np.linalg.solve(step @ before_spread @ step.T + drive, step @ before_spread).T
            given_next = before_spread - back @ step @ before_spread
            before = before + back @ (mean - step @ before)
            lagged += back @ spread + np.outer(before, mean)
            log_det += np.linalg.slogdet(given_next)[1]
            mean, spread = before, given_next + back @ spread @ back.T
        ends += spread + np.outer(mean, mean)
    return same, ends, lagged, data, log_det
