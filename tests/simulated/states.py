"""Signals that switch between MVAR models, after the simulation of Vidaurre et al. (2016)."""

from dataclasses import dataclass

import numpy as np

from eigenrhythm.core.signal import Array

SFREQ, ORDER = 200.0, 35
FREQUENCIES = (6.0, 12.0, 18.0)
EVENT = 2.0  # s into each trial
_EXPONENTS = (0.9, 0.7, 0.5)
_RADIUS = 0.98  # of each rhythm's pole; the paper does not print it
_MIXING = ([[1, 0], [0, 1]], [[1, 0], [0.5, 1]], [[1, 0.5], [0, 1]])  # target, source
_LIFETIME_SHAPE, _LIFETIME_RATE = 1.48, 0.03  # per sample
_FAVOURED, _BURN_IN = 6.0, 200


@dataclass(frozen=True)
class ThreeStates:
    data: Array  # trials x channels x samples
    path: Array  # trials x samples
    coefficients: Array  # states x lags x targets x sources


def three_states(
    rng: np.random.Generator, n_trials: int = 100, seconds: float = 4.0
) -> ThreeStates:
    """Two channels of 1/f noise with a rhythm at 6, 12 or 18 Hz.

    In state 1 the first channel drives the second, and in state 2 the reverse. Visits to state 1
    start more often in the half second before the event, and to state 2 in the one after.
    """
    own = [_rhythm_on_pink(*each) for each in zip(FREQUENCIES, _EXPONENTS, strict=True)]
    coefficients = np.einsum("kl,kij->klij", own, np.array(_MIXING))
    paths = np.array([_path(rng, round(seconds * SFREQ)) for _ in range(n_trials)])
    data = switching_mvar(rng, coefficients, paths)
    return ThreeStates(data[..., _BURN_IN:], paths[:, _BURN_IN:], coefficients)


def switching_mvar(rng: np.random.Generator, coefficients: Array, paths: Array) -> Array:
    """Trials x channels x samples, from rest, driven by white noise of unit variance."""
    _, order, m, _ = coefficients.shape
    data = np.zeros((len(paths), order + paths.shape[1], m))
    data[:, order:] = rng.standard_normal((*paths.shape, m))
    for t, states in enumerate(paths.T):
        past = data[:, t : t + order][:, ::-1]
        data[:, t + order] += np.einsum("nlij,nlj->ni", coefficients[states], past)
    return data[:, order:].swapaxes(1, 2)


def _rhythm_on_pink(frequency: float, exponent: float) -> Array:
    """Kasdin's autoregression for 1/f^exponent, with its nearest pair of roots made a rhythm."""
    lags = np.arange(1, ORDER + 1)
    roots = np.roots(np.cumprod([1, *((lags - 1 - exponent / 2) / lags)]))
    pole = _RADIUS * np.exp(2j * np.pi * frequency / SFREQ)
    for each in (pole, pole.conjugate()):
        roots[np.abs(np.angle(roots / each)).argmin()] = each
    return np.asarray(-np.poly(roots).real[1:])


def _path(rng: np.random.Generator, length: int) -> list[int]:
    path: list[int] = []
    while len(path) < _BURN_IN + length:
        time = (len(path) - _BURN_IN) / SFREQ - EVENT
        odds = np.ones(len(FREQUENCIES))
        odds[path[-1:]] = 0
        odds[[False, -0.5 <= time < 0, 0 <= time < 0.5]] = _FAVOURED  # which alone may repeat
        lifetime = max(round(rng.gamma(_LIFETIME_SHAPE, 1 / _LIFETIME_RATE)), 1)
        path += [int(rng.choice(len(odds), p=odds / odds.sum()))] * lifetime
    return path[: _BURN_IN + length]


def visits(rng: np.random.Generator, shares: Array, n_samples: int, lifetime: float) -> Array:
    """A path whose visits last about `lifetime` samples, each to a state drawn by its share."""
    lengths = np.ceil(rng.gamma(4, lifetime / 4, int(2 * n_samples / lifetime) + 20)).astype(int)
    return np.repeat(rng.choice(len(shares), len(lengths), p=shares), lengths)[:n_samples]


@dataclass(frozen=True)
class Networks:
    """In each state a few parcels share a rhythm, at lags of their own, over 1/f noise."""

    frequencies: Array  # Hz, of each state
    weights: Array  # states x parcels, complex, and zero outside the state's network

    @classmethod
    def draw(cls, rng: np.random.Generator, n_states: int, n_parcels: int) -> "Networks":
        members = rng.permuted(np.tile(np.arange(n_parcels), (n_states, 1)), axis=1) < n_parcels / 5
        phases = np.exp(2j * np.pi * rng.random(members.shape))
        return cls(np.linspace(5, 24, n_states), members * phases)

    def recording(
        self, rng: np.random.Generator, path: Array, sfreq: float, amplitude: float = 1.0
    ) -> Array:
        """Parcels x samples. `amplitude` is a rhythm's standard deviation over the noise's."""
        frequencies = np.fft.fftfreq(len(path), 1 / sfreq)

        def noise(gain: Array) -> Array:
            white = rng.standard_normal((*gain.shape, 2)) @ [1, 1j]
            return np.asarray(np.fft.ifft(white * gain) * len(path) / np.linalg.norm(gain[0]))

        pink = np.maximum(np.abs(frequencies), 1) ** -0.5
        rhythms = noise(np.exp(-((frequencies - self.frequencies[:, None]) ** 2) / 4))
        active = self.weights[path].T * rhythms[path, np.arange(len(path))]
        return np.asarray(noise(np.tile(pink, (len(active), 1))) + amplitude * active).real
