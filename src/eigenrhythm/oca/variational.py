"""One variational pass: states, oscillators, mixing and noise in turn, and the bound after them.

The data are whitened, so the noise prior is inverse Wishart with scale T I and T degrees of freedom
for T samples. Every element of the mixing matrix has the prior N(0, 1 / alpha).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import multigammaln

from eigenrhythm.core.signal import Array
from eigenrhythm.oca.chain import inverse_and_log_det
from eigenrhythm.oca.states import Epochs, Moments, state_moments

MAX_DAMPING = 1 - 1e-6
_BISECTIONS = 40


@dataclass(frozen=True)
class Posterior:
    poles: Array
    mixing: Array  # components x states: the mean of C
    noise: Array  # the inverse of the mean of R^-1
    doubt: Array  # what the uncertainty of C adds to the mean of C' R^-1 C
    mixing_variance: Array  # of each column of C, summed over its rows
    alpha: float
    bound: float = -np.inf

    def observation(self) -> tuple[Array, Array]:
        """The means of R^-1 C and of C' R^-1 C, which are all that the states depend on."""
        gain = inverse_and_log_det(self.noise)[0] @ self.mixing
        return gain, self.mixing.T @ gain + self.doubt


def variational_pass(epochs: Epochs, current: Posterior) -> Posterior:
    return update(epochs, current, state_moments(epochs, current.poles, *current.observation()))


def update(epochs: Epochs, current: Posterior, moments: Moments) -> Posterior:
    """Each step maximises the bound over its own part, so none can lower it."""
    n, (size, n_states) = epochs.n_samples, current.mixing.shape
    poles, scales, state_term = _oscillators(epochs, current, moments)
    same, data = moments.same * np.outer(scales, scales), moments.data * scales

    # The precision of C is a Kronecker product plus alpha I: diagonal in its factors' eigenvectors.
    noise_variance, noise_axes = np.linalg.eigh(current.noise)
    state_power, state_axes = np.linalg.eigh(same)
    variance = 1 / (state_power / noise_variance[:, None] + current.alpha)
    rotated = variance * (noise_axes.T @ data @ state_axes) / noise_variance[:, None]
    mixing = noise_axes @ rotated @ state_axes.T
    alpha = size * n_states / float((rotated**2).sum() + variance.sum())
    mixing_term = 0.5 * np.log(alpha * variance).sum()

    explained = mixing @ (data - 0.5 * mixing @ same).T
    scale = epochs.scatter - explained - explained.T + n * np.eye(size)
    scale += (noise_axes * (variance @ state_power)) @ noise_axes.T
    noise = scale / (2 * n)
    precision, log_det = inverse_and_log_det(noise)
    noise_term = (
        -0.5 * n * size * np.log(4 * np.pi * n)
        - n * log_det
        + multigammaln(n, size)
        - multigammaln(n / 2, size)
    )

    along_axes = ((precision @ noise_axes) * noise_axes).sum(axis=0)
    doubt = (state_axes * (along_axes @ variance)) @ state_axes.T
    mixing_variance = state_axes**2 @ variance.sum(axis=0)
    bound = float(state_term + mixing_term + noise_term)
    return Posterior(poles, mixing, noise, doubt, mixing_variance, alpha, bound)


def _pair_sums(values: Array) -> Array:
    return np.asarray(values[::2] + values[1::2])


def _oscillators(
    epochs: Epochs, current: Posterior, moments: Moments
) -> tuple[Array, Array, float]:
    """The best poles, the best factor for each state, and the states' part of the bound.

    Scaling an oscillator's states up and its mixing down leaves the fit alone, but not the priors.
    Choosing that scale together with the damping is the paper's update of the variance.
    """
    n, steps = epochs.n_samples, epochs.n_samples - epochs.count
    whole = _pair_sums(moments.same.diagonal())
    inner = whole - _pair_sums(moments.ends.diagonal())
    turn = moments.lagged[::2, 1::2].diagonal() - moments.lagged[1::2, ::2].diagonal()
    rotation = _pair_sums(moments.lagged.diagonal()) + 1j * turn
    along = np.abs(rotation)
    prior = current.alpha * _pair_sums((current.mixing**2).sum(axis=0) + current.mixing_variance)
    spare = n - len(current.mixing)

    def profile(a: Array) -> tuple[Array, Array]:
        """The expected squared driving noise over its variance, and the best squared scale."""
        misfit = (whole - 2 * a * along + a**2 * inner) / (1 - a**2)
        return misfit, (spare + np.sqrt(spare**2 + misfit * prior)) / misfit

    low, high = np.zeros(len(along)), np.full(len(along), MAX_DAMPING)
    for _ in range(_BISECTIONS):
        a = (low + high) / 2
        misfit, gain = profile(a)
        rising = 2 * a * steps + gain * (along - a * inner - a * misfit) > 0
        low, high = np.where(rising, a, low), np.where(rising, high, a)
    misfit, gain = profile(low)
    terms = -steps * np.log(1 - low**2) - gain * misfit / 2 + n * (1 + np.log(gain))
    poles = low * np.exp(1j * np.angle(rotation))
    return poles, np.repeat(np.sqrt(gain), 2), float(terms.sum() + moments.log_det / 2)


def as_vector(posterior: Posterior) -> Array:
    """The parts that move slowly, in a form where any nearby vector is valid too."""
    radius = np.abs(posterior.poles)
    stretched = np.arctanh(radius) * np.exp(1j * np.angle(posterior.poles))
    parts = (stretched.real, stretched.imag, posterior.mixing, np.linalg.cholesky(posterior.noise))
    return np.concatenate([part.ravel() for part in parts])


def from_vector(vector: Array, like: Posterior) -> Posterior:
    m = len(like.poles)
    real, imag, mixing, root = np.split(vector, [m, 2 * m, 2 * m + like.mixing.size])
    radius = np.minimum(np.tanh(np.hypot(real, imag)), MAX_DAMPING)
    root = root.reshape(like.noise.shape)
    poles = radius * np.exp(1j * np.arctan2(imag, real))
    return replace(like, poles=poles, mixing=mixing.reshape(like.mixing.shape), noise=root @ root.T)
