"""The largest pole of an MVAR model among those that are tested, without finding all the poles.

Arnoldi iteration on a high power of the companion matrix finds poles in order of radius. It goes
on until every pole down to the first one in range has converged. Whenever that is in doubt, all
eigenvalues are computed instead.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike
from scipy import linalg

from eigenrhythm.core.mvar import companion
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.sse import arnoldi
from eigenrhythm.methods.sse.companion_power import companion_power
from eigenrhythm.methods.sse.convolved_power import convolved_power
from eigenrhythm.methods.sse.hessenberg import eigenvalues
from eigenrhythm.methods.sse.tested import Tested

_DENSE_SIZE = 72  # below this, all eigenvalues cost less than setting up an iteration
_MAX_POWER, _MAX_SMALL_POWER = 96, 192
_SMALL = 400  # states; below this, a higher power costs less than the steps that it saves
_MIN_CONVOLVED = 28  # channels; with fewer, the transforms cost more than they save
_DYNAMIC_RANGE = 300.0  # by which the largest pole may outgrow the wanted one; limited by float32
_TOLERANCE = 1e-4  # relative residual of a converged pole of the power
_RIVALS = 0.8  # poles this close to the answer, in the power, must converge before it counts
_POLE_TOLERANCE = 1e-3  # residual under the companion matrix itself
_SINGLE_ERROR = 1e-4  # by which a dense method in single precision may miss a pole
_GROWTH = 1.15
_MAX_SHARE = 0.6  # a subspace larger than this share of the matrix saves nothing


@dataclass(frozen=True)
class SearchPlan:
    """Settings taken from one model's full spectrum that suit models like it."""

    radius: float
    power: int
    first_size: int


def all_poles(coefficients: Array) -> Array:
    return np.linalg.eigvals(companion(coefficients))


def reference_poles(coefficients: Array, tested: Tested) -> Array:
    """All poles by a dense method in single precision, with those that could win made exact."""
    poles = linalg.eigvals(companion(coefficients).astype(np.float32)).astype(complex)
    if tested.borderline(poles, np.full(len(poles), _SINGLE_ERROR)).any():
        return all_poles(coefficients)
    rivals = tested.poles(poles) & (np.abs(poles) > largest_radius(poles, tested) - _SINGLE_ERROR)
    for index in np.flatnonzero(rivals & (poles.imag >= 0)):
        exact = _polished(coefficients, poles[index])
        if not abs(exact - poles[index]) < _SINGLE_ERROR / 2:
            return all_poles(coefficients)
        poles[poles == poles[index].conjugate()], poles[index] = exact.conjugate(), exact
    return np.asarray(poles)


def _polished(coefficients: Array, pole: complex) -> complex:
    """One Newton step on the smallest singular value of I - sum of A_k / pole^k."""
    m = len(coefficients)
    blocks, lags = coefficients.reshape(m, -1, m), np.arange(1, coefficients.shape[1] // m + 1)
    left, sizes, right = np.linalg.svd(np.eye(m) - np.tensordot(blocks, pole**-lags, (1, 0)))
    slope = np.tensordot(blocks, lags * pole ** -(lags + 1), (1, 0))
    return complex(pole - sizes[-1] / (left[:, -1].conj() @ slope @ right[-1].conj()))


def largest_radius(poles: Array, tested: Tested) -> float:
    """0 where no pole is in range."""
    return float(np.abs(poles[tested.poles(poles)]).max(initial=0.0))


def plan_search(poles: Array, tested: Tested) -> SearchPlan | None:
    """None where computing all eigenvalues is the better way."""
    radii, wanted = np.abs(poles), largest_radius(poles, tested)
    if len(poles) <= _DENSE_SIZE or wanted == 0:
        return None
    # The margin allows for the next model's poles lying a little further apart.
    spread = np.log(radii.max() / wanted) + 0.01
    most = _MAX_SMALL_POWER if len(poles) < _SMALL else _MAX_POWER
    power = int(np.clip(np.log(_DYNAMIC_RANGE) / spread, 1, most))
    size = int(((radii / wanted) ** power > 0.3).sum()) + 16
    return SearchPlan(wanted, power, size) if size < _MAX_SHARE * len(poles) else None


def tuned(plan: SearchPlan, models: list[Array], tested: Tested) -> SearchPlan:
    """The first check of convergence comes a little after the last of these models needed it."""
    eager = replace(plan, first_size=plan.first_size // 2)
    with np.errstate(over="ignore", invalid="ignore"):
        found = [_iterate(model, tested, eager, growth=1.0) for model in models]
    sizes = [each[1] for each in found if each]
    return replace(plan, first_size=int(1.1 * max(sizes)) + 1) if sizes else plan


def search(coefficients: Array, tested: Tested, plan: SearchPlan | None) -> float:
    """The radius of the largest pole that is tested."""
    with np.errstate(over="ignore", invalid="ignore"):  # an overflow ends the iteration
        found = None if plan is None else _iterate(coefficients, tested, plan)
    return largest_radius(all_poles(coefficients), tested) if found is None else found[0]


@lru_cache(maxsize=4)
def _scales(radius: float, m: int, size: int, dtype: DTypeLike) -> Array:
    """They divide every pole by the expected radius, which keeps the power clear of underflow."""
    return np.repeat(radius ** -np.arange(1.0, size // m + 1), m).astype(dtype)


@lru_cache(maxsize=4)
def _start(size: int, dtype: DTypeLike) -> Array:
    return np.random.default_rng(0).standard_normal(size).astype(dtype)


def _iterate(
    coefficients: Array, tested: Tested, plan: SearchPlan, growth: float = _GROWTH
) -> tuple[float, int] | None:
    """The radius, and the size of the subspace that gave it."""
    m, size = coefficients.shape
    scaled = coefficients * _scales(plan.radius, m, size, coefficients.dtype)
    convolves = m >= _MIN_CONVOLVED and size >= _SMALL and plan.power >= size // m
    operator = (convolved_power if convolves else companion_power)(scaled, plan.power)
    limit = int(_MAX_SHARE * size)
    basis = np.empty((limit + 1, size), scaled.dtype)
    hessenberg = np.zeros((limit + 1, limit))
    start = arnoldi.apply(operator, _start(size, scaled.dtype))
    basis[0] = start / np.sqrt(start @ start)
    done, k = 0, plan.first_size
    while done < limit:
        k = min(k, limit)
        if not arnoldi.extend(operator, basis, hessenberg, done + 1, k):
            return None
        gain = _converged_gain(scaled, basis[:k], hessenberg[: k + 1, :k], tested, plan.radius)
        if gain is not None:
            return float(plan.radius * gain ** (1 / plan.power)), k
        done, k = k, int(growth * k) + 4
    return None


def _converged_gain(
    coefficients: Array, basis: Array, hessenberg: Array, tested: Tested, scale: float
) -> float | None:
    """The modulus of the wanted pole's power, once it and all its rivals have converged."""
    if not eigenvalues(hessenberg[:-1].copy(), values := np.empty(len(basis), complex)):
        return None
    values = values[values.imag >= 0]
    values = values[np.argsort(-np.abs(values))]
    gains, weights = np.abs(values), np.empty((len(values), 2, len(basis)))
    arnoldi.eigenvectors(np.ascontiguousarray(hessenberg), values, weights)
    errors = hessenberg[-1, -1] * np.hypot(weights[:, 0, -1], weights[:, 1, -1])
    if not (count := int(np.append(errors < _TOLERANCE * gains, False).argmin())):
        return None
    # Real and imaginary parts in turn: real matrices are not promoted to complex.
    vectors = weights[:count].reshape(2 * count, -1).astype(basis.dtype) @ basis
    poles, misfit = np.empty(count, complex), np.empty(count)
    arnoldi.read_poles(vectors, vectors @ coefficients.T, poles, misfit)
    poles *= scale
    candidates = np.flatnonzero(tested.poles(poles))
    if not len(candidates):
        return None
    best = candidates[0]
    if (
        (gains + errors)[count:].max(initial=0.0) > gains[best]
        or gains[count:].max(initial=0.0) > _RIVALS * gains[best]
        or gains[0] > 30 * _DYNAMIC_RANGE * gains[best]
        or misfit[: best + 1].max() > _POLE_TOLERANCE
    ):
        return None
    if tested.borderline(poles[: best + 1], 10 * misfit[: best + 1]).any():
        return None
    return float(gains[best])
