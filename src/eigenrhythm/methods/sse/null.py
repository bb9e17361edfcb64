"""The permutation null: the largest damping time of each surrogate's model."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.errors import ConfigError, warn
from eigenrhythm.core.lagged import MAX_GRAM_CONDITION
from eigenrhythm.core.mvar import damping_time
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.sse import largest_pole, surrogates
from eigenrhythm.methods.sse.tested import Tested

_AUDITS = 2
_AUDIT_TOLERANCE = 1e-4  # relative, in damping time: a tenth of the accuracy promised
_PRECISIONS = ((np.float32, 5e3), (np.float64, MAX_GRAM_CONDITION))  # with the condition each bears
_MAX_SPECTRAL_EPOCH = 2048  # samples; cross-spectra of longer epochs outgrow the data
# In a smaller pool a surrogate may be the real data again, and that tie must come out exact.
_MIN_SPECTRAL_POOL = 32
_MIN_EPOCHS = 10
_TIE = 1e-9


@dataclass
class _Shuffler:
    pool: Array
    n_epochs: int
    rank: int
    order: int
    tested: Tested
    n_fixed: int = 0  # signals that keep their own slots; each is twice at the end of the pool
    fitter: surrogates.SpectralFitter | None = None
    plan: largest_pole.SearchPlan | None = None

    def slots(self, seed: np.random.SeedSequence) -> Array:
        dealt = surrogates.deal(seed, self._shuffled, self.n_epochs, self.rank - self.n_fixed)
        if not self.n_fixed:
            return dealt
        fixed = np.arange(len(self._shuffled), len(self.pool)).reshape(self.n_fixed, -1)
        return np.hstack([dealt, fixed.T[surrogates.redraw(seed, self.n_epochs)]])

    @property
    def _shuffled(self) -> Array:
        return self.pool[: len(self.pool) - 2 * self.n_fixed * self.n_epochs]

    def exact_fit(self, seed: np.random.SeedSequence) -> Array:
        return surrogates.exact_fit(self.pool, self.slots(seed), self.order)

    def radius(self, seed: np.random.SeedSequence) -> float:
        coefficients = self.fitter.fit(self.slots(seed)) if self.fitter else None
        if coefficients is None:
            return largest_pole.largest_radius(
                largest_pole.all_poles(self.exact_fit(seed)), self.tested
            )
        return largest_pole.search(coefficients, self.tested, self.plan)

    def radii(self, seeds: list[np.random.SeedSequence]) -> Array:
        # One thread, because BLAS rounds differently with more.
        with threadpool_limits(1):
            return np.array([self.radius(seed) for seed in seeds])

    def choose_fastest(self, seeds: list[np.random.SeedSequence]) -> str:
        """Adopt the fastest precision that reproduces the exact result for these surrogates."""
        length = self.pool.shape[1]
        if self.rank == 1 or length > _MAX_SPECTRAL_EPOCH or len(self.pool) < _MIN_SPECTRAL_POOL:
            return "exact"
        models = [self.exact_fit(seed) for seed in seeds]
        poles = [largest_pole.reference_poles(model, self.tested) for model in models]
        exact = np.array([largest_pole.largest_radius(each, self.tested) for each in poles])
        plan = largest_pole.plan_search(poles[0], self.tested)
        parts = np.split(self.pool, range(len(self._shuffled), len(self.pool), 2 * self.n_epochs))
        condition = max(surrogates.pooled_condition(part, self.order) for part in parts)
        for dtype, bearable in _PRECISIONS:
            if condition < bearable:
                self.fitter = surrogates.SpectralFitter(self.pool, self.order, dtype)
                if plan:
                    rounded = [model.astype(dtype) for model in models]
                    self.plan = largest_pole.tuned(plan, rounded, self.tested)
                fast = damping_time(self.radii(seeds), 1.0)
                if np.allclose(fast, damping_time(exact, 1.0), rtol=_AUDIT_TOLERANCE, atol=0):
                    return dtype.__name__
        self.fitter = None
        return "exact"


def permutation_null(
    epochs: Array,
    *,
    sfreq: float,
    rank: int,
    order: int,
    band: Band | None,
    n_permutations: int,
    seed: int,
    n_jobs: int = 1,
    gaps: tuple[Band, ...] = (),
    unshuffled: Array | None = None,
) -> tuple[Array, str]:
    """Each surrogate's largest damping time in seconds, and the precision that served.

    Every permutation has a seed of its own, so the result does not depend on `n_jobs`.
    The `unshuffled` signals, epochs x signals x times, take the place of as many dealt ones.
    """
    _check_testable(len(epochs), rank, band, sfreq)
    tested = Tested(sfreq, band, gaps)
    pool, n_fixed = surrogates.pool_segments(epochs), 0
    if unshuffled is not None:
        twice = np.concatenate([unshuffled, unshuffled]).transpose(1, 0, 2)
        pool, n_fixed = np.vstack([pool, *twice]), len(twice)
    shuffler = _Shuffler(pool, len(epochs), rank, order, tested, n_fixed)
    seeds = np.random.SeedSequence(seed).spawn(n_permutations)
    with threadpool_limits(1):
        precision = shuffler.choose_fastest(seeds[:_AUDITS])
    radii = shuffler.radii(seeds) if n_jobs == 1 else _in_parallel(shuffler, seeds, n_jobs)
    return damping_time(radii, sfreq), precision


def _in_parallel(shuffler: _Shuffler, seeds: list[np.random.SeedSequence], n_jobs: int) -> Array:
    from joblib import Parallel, delayed, effective_n_jobs

    share = -(-len(seeds) // effective_n_jobs(n_jobs))
    shares = (seeds[start : start + share] for start in range(0, len(seeds), share))
    parallel = Parallel(n_jobs, max_nbytes=None)  # no scratch files
    # Inside a user's own parallel loop, joblib runs threads. They must not share a fitter's arrays.
    tasks = (delayed(replace(shuffler, fitter=copy(shuffler.fitter)).radii)(s) for s in shares)
    return np.concatenate(parallel(tasks))


def _check_testable(n_epochs: int, rank: int, band: Band | None, sfreq: float) -> None:
    if band is not None and band[0] >= sfreq / 2:
        raise ConfigError(
            f"band starts at {band[0]:g} Hz, but a signal sampled at {sfreq:g} Hz ends at "
            f"{sfreq / 2:g} Hz. Lower the band or raise the sampling rate."
        )
    if rank == 1:
        warn(
            "The data hold one independent signal, which shuffling does not change, so no mode "
            "can be significant. The test needs several channels."
        )
    elif n_epochs < _MIN_EPOCHS:
        warn(
            f"With {n_epochs} epoch(s), shuffling changes little and the test has little power. "
            "Shorten epoch_duration or use more data."
        )


def p_values(damping: Array, null: Array) -> Array:
    at_least = len(null) - np.searchsorted(np.sort(null), damping * (1 - _TIE))
    return np.asarray((1 + at_least) / (1 + len(null)))


def threshold(null: Array, alpha: float) -> float:
    """A mode is significant exactly when its damping time exceeds this."""
    allowed = np.count_nonzero((1 + np.arange(len(null))) / (1 + len(null)) <= alpha)
    return float(np.sort(null)[-allowed])
