"""Slow, obviously right computations. They share no code with the package."""

import numpy as np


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
