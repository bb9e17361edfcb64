"""Harmony (Petrov 2012): a minimum-norm inverse whose prior is smooth on the cortical sphere."""

import numpy as np
from scipy.special import gammaln, lpmv

from eigenrhythm.core.errors import warn
from eigenrhythm.core.rank import estimate_rank
from eigenrhythm.core.shared_work import array_once
from eigenrhythm.core.signal import MEG_TYPES, Array, Signal

# Regularisation as a share of the trace of G Σ Gᵀ, so that it has no unit.
REGULARIZATIONS = 10 ** np.arange(-8, 0.01, 0.25)
_OVER_HARMONICS = ((0, 1, 3), (0, 1, 3))


def harmonics(sphere: Array, max_degree: int) -> tuple[Array, Array]:
    """Real orthonormal spherical harmonics as points x (max_degree + 1)², and their degrees."""
    degree, signed = np.array([(n, m) for n in range(max_degree + 1) for m in range(-n, n + 1)]).T
    order = np.abs(signed)
    ratio = np.exp(gammaln(degree - order + 1) - gammaln(degree + order + 1))
    norm = np.sqrt(np.where(order, 2, 1) * (2 * degree + 1) / (4 * np.pi) * ratio)
    phase = order * np.arctan2(sphere[:, 1:2], sphere[:, :1])
    around = np.where(signed < 0, np.sin(phase), np.cos(phase))
    legendre = array_once("legendre", _legendre, order, degree, sphere[:, 2:])
    return norm * legendre * around, degree


def _legendre(order: Array, degree: Array, heights: Array) -> Array:
    return np.asarray(lpmv(order, degree, np.clip(heights, -1, 1)))


def power_law_prior(max_degree: int = 20, exponent: float = 0.5) -> Array:
    """The variance of a harmonic of each degree, as in Hindriks et al. (2017)."""
    return np.asarray(1 / (1 + np.arange(max_degree + 1) ** exponent))


def sensor_space(signal: Signal, ranks: dict[str, int] | None = None) -> Array:
    """Rank x channels. Apply it to both data and gain, and noise may be taken as white.

    Sensor types get equal variance, EEG gets an average reference, and only the subspace that the
    data span is kept: the gain then loses what projectors, ICA or Maxwell filtering took from them.
    `ranks` caps the rank of "meg" and "eeg".
    """
    groups = np.array(["meg" if kind in MEG_TYPES else kind for kind in signal.ch_types])
    eeg, covariance = groups == "eeg", signal.covariance()
    reference = np.eye(len(eeg)) - np.outer(eeg, eeg) / max(eeg.sum(), 1)
    variance, types = np.diag(reference @ covariance @ reference), np.array(signal.ch_types)
    scaling = reference / np.sqrt([variance[types == kind].mean() for kind in types])[:, None]
    covariance, parts = scaling @ covariance @ scaling.T, []
    for group in dict.fromkeys(groups):
        rows = np.flatnonzero(groups == group)
        block = covariance[np.ix_(rows, rows)]
        rank = min(estimate_rank(block), (ranks or {}).get(group, len(rows)))
        parts.append(np.linalg.eigh(block)[1][:, -rank:].T @ scaling[rows])
    return np.vstack(parts)


class Harmony:
    """Σ Gᵀ (G Σ Gᵀ + λ I)⁻¹, without the sources x sources matrix Σ.

    `gain` is channels x sources x 3, over two hemispheres that share `sphere` (vertices x 3).
    `prior` is the variance of a harmonic of degree 0, 1, ... Hemispheres and the three
    orientations are independent. Every `regularization` is λ as a share of the trace of G Σ Gᵀ.
    """

    def __init__(self, gain: Array, sphere: Array, prior: Array) -> None:
        basis, degrees = harmonics(sphere, len(prior) - 1)
        self.basis = basis * np.sqrt(prior[degrees])  # vertices x harmonics; Σ is its square
        by_hemisphere = gain.reshape(len(gain), 2, len(sphere), 3).transpose(1, 3, 0, 2)
        # Hemispheres x 3 x channels x harmonics.
        self.harmonic_gain = np.ascontiguousarray(by_hemisphere, np.float64) @ self.basis
        self.gram = np.tensordot(self.harmonic_gain, self.harmonic_gain, _OVER_HARMONICS)  # G Σ Gᵀ
        values, self.axes = np.linalg.eigh(self.gram)
        self.values = np.maximum(values, 0)
        self.trace = float(np.trace(self.gram))

    def operator(self, regularization: float) -> Array:
        """Sources x 3 x channels."""
        inverse = (self.axes / (self.values + regularization * self.trace)) @ self.axes.T
        weights = self.basis @ (inverse @ self.harmonic_gain).swapaxes(2, 3)
        return np.asarray(weights.swapaxes(1, 2).reshape(-1, 3, len(inverse)))

    def l_curve(self, covariance: Array, regularizations: Array) -> tuple[Array, Array]:
        """Root mean square norms of the sources and the residual, for data of this covariance."""
        covariance = self.axes.T @ covariance @ self.axes
        rotated = self.axes.T @ self.harmonic_gain
        overlap = np.tensordot(rotated @ (self.basis.T @ self.basis), rotated, _OVER_HARMONICS)
        lambdas = regularizations[:, None] * self.trace
        inverse = 1 / (self.values + lambdas)
        sources = ((inverse @ (overlap * covariance)) * inverse).sum(axis=1)
        return np.sqrt(sources), np.sqrt((lambdas * inverse) ** 2 @ np.diag(covariance))

    def l_tangent(self, covariance: Array) -> float:
        """The regularisation at which the log-log L-curve moves most slowly."""
        steps = np.gradient(np.log10(self.l_curve(covariance, REGULARIZATIONS)), axis=1)
        best = int(np.hypot(*steps).argmin())
        if best in (0, len(REGULARIZATIONS) - 1):
            warn(
                f"The L-curve has no corner, so the regularisation is {REGULARIZATIONS[best]:g}, "
                "the end of its range. Check the sensor positions, or set the regularisation."
            )
        return float(REGULARIZATIONS[best])
