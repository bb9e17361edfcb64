"""The factorisation of one hemisphere's power density in one repeat."""

import warnings

import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.nmf.repeats import Part, density
from eigenrhythm.nmf.settings import MAX_COMPONENTS

_MAX_ITER, _TOL = 400, 1e-3


def density_matrix(parts: list[Part], hemisphere: int) -> Array:
    """Epochs x vertices, scaled so that entries are near 1."""
    matrix = np.vstack([density(part.power, hemisphere) for part in parts])
    matrix *= 2 * matrix.shape[1]
    return matrix


def count_components(repeats: list[list[Part]], wanted: float, seed: int) -> int:
    """`wanted`, or if that is a share of variance, the most that any matrix needs for it."""
    limit = min(sum(len(part.power) for part in parts) for parts in repeats)
    if wanted >= 1:
        if wanted > limit:
            raise DataError(
                f"{wanted} components cannot be found in {limit} epochs. Lower n_components."
            )
        return int(wanted)
    needed = max(
        _principal_count(density_matrix(parts, hemisphere), wanted, seed)
        for parts in repeats
        for hemisphere in range(2)
    )
    if needed > MAX_COMPONENTS:
        warn(
            f"More than {MAX_COMPONENTS} components are needed for {wanted:.0%} of the variance. "
            f"{MAX_COMPONENTS} are used; lower n_components."
        )
    return min(needed, MAX_COMPONENTS, limit)


def _principal_count(matrix: Array, share: float, seed: int) -> int:
    """One more than PCA needs: it takes out the mean, for which NMF needs a component."""
    from sklearn.utils.extmath import randomized_svd

    matrix -= matrix.mean(axis=0)
    total = np.einsum("ev,ev->e", matrix, matrix).sum(dtype=np.float64)
    values = randomized_svd(matrix, min(MAX_COMPONENTS, *matrix.shape), random_state=seed)[1]
    return int(np.searchsorted(np.cumsum(values.astype(np.float64) ** 2), share * total)) + 2


def factorize(matrix: Array, n_components: int, seed: int) -> tuple[Array, bool]:
    """Components x vertices, each summing to one unless it is empty; and whether it converged."""
    from sklearn.decomposition import NMF
    from sklearn.exceptions import ConvergenceWarning

    model = NMF(n_components, init="nndsvda", tol=_TOL, max_iter=_MAX_ITER, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the caller says it in our words
        maps = model.fit(matrix).components_.astype(np.float64)
    return maps / np.maximum(maps.sum(axis=1, keepdims=True), 1e-300), model.n_iter_ < _MAX_ITER
