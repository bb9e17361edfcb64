"""A design's effects at many places at once, against the largest statistic of each permutation.

Residuals of the model without the effect are rearranged, as Freedman and Lane do. The unit is
always the person: people are exchanged for an effect between them, and all of a person's
departures from their own mean change sign together for an effect within them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import stats

from eigenrhythm.core.signal import Array
from eigenrhythm.group.design import Design, Effect, span, unit_columns
from eigenrhythm.group.estimate import NotEstimatedError
from eigenrhythm.group.formula import Term
from eigenrhythm.group.mixed import MIN_PEOPLE, person_means

WITHIN, BETWEEN = "within", "between"
_BATCH = 2_000_000  # values of the permuted fits that are held at once
_TIE = 1 - 1e-9  # rounding must not decide whether a permutation equals the data


@dataclass(frozen=True)
class MapTest:
    places: dict[str, Array]  # by column of the table; NaN where nothing is left to test
    df: int
    n_people: int
    n_permutations: int
    least_p: float  # that this many people and permutations can give
    note: str


def comparisons(design: Design, term: Term, people: Array) -> list[str]:
    """Within, if the term varies in anyone. Between, if each of its variables mostly varies so."""
    shares = []
    for columns in (design.coded[variable] for variable in term):
        within = ((columns - person_means(columns, people)) ** 2).sum()
        shares.append(within / ((columns - columns.mean(axis=0)) ** 2).sum())
    return [WITHIN] * bool(max(shares) > 1e-12) + [BETWEEN] * bool(max(shares) < 0.5)


def permutation_test(
    maps: Array,
    design: Design,
    effect: Effect,
    comparison: str,
    people: Array,
    n_permutations: int,
    seed: int,
) -> MapTest:
    """`maps` is recordings x places."""
    people, terms = np.unique(people, return_inverse=True)[1], list(design.columns)
    (matrix, lengths), (maps, sizes) = unit_columns(design.matrix), unit_columns(maps)
    note = ""
    if comparison == WITHIN:
        maps, matrix, people = _departures(maps, matrix, people)
        absorbed = len(set(people))
    else:
        # A person's mean of group:task would only repeat their group.
        inside = [t for t in terms if BETWEEN not in comparisons(design, t, people)]
        if repeating := [term for term in inside if set(term) > set(effect.term)]:
            matrix[:, [column for term in repeating for column in design.columns[term]]] = 0
            terms = [term for term in terms if term not in repeating]
            note = "averaged over each person's recordings"
        first, absorbed = np.unique(people, return_index=True)[1], 0
        maps, matrix = (person_means(each, people)[first] for each in (maps, matrix))
        people = people[first]
    if (count := len(set(people))) < MIN_PEOPLE:
        raise NotEstimatedError(f"{count} participant(s) inform it, and {MIN_PEOPLE} are needed")
    others = span(np.delete(matrix, effect.columns, axis=1))
    own, residuals = (x - others @ (others.T @ x) for x in (matrix[:, effect.columns], maps))
    tested, k = span(own), len(effect.columns)
    if tested.shape[1] < k:
        raise NotEstimatedError(f"the other terms determine it {comparison} participants")
    if (df := len(people) - absorbed - others.shape[1] - k) < 1:
        raise NotEstimatedError(f"{count} participants are too few for these terms")
    basis = np.column_stack([tested, others])
    left = ((residuals - tested @ (tested.T @ residuals)) ** 2).sum(axis=0)
    if not (usable := left > 1e-20).any():
        raise NotEstimatedError("the terms determine the outcome exactly")
    rng = np.random.default_rng(seed)
    arrangements = (_flips if comparison == WITHIN else _exchanges)(people, n_permutations, rng)
    found, least = _p_values(residuals[:, usable], basis, k, df, arrangements)
    if k == 1:
        unit = sizes[usable] / lengths[effect.columns] / np.linalg.norm(own)
        value = unit * (own[:, 0] @ residuals[:, usable]) / np.linalg.norm(own)
        found |= _estimates(value, unit * np.sqrt(left[usable] / df), df)
    places = {name: np.full(len(usable), np.nan) for name in found}
    for name, values in found.items():
        places[name][usable] = values
    notes = filter(None, [design.held(effect.term, terms), note])
    return MapTest(places, df, count, len(arrangements), least, "; ".join(notes))


def _departures(maps: Array, matrix: Array, people: Array) -> tuple[Array, Array, Array]:
    """From each person's mean, after averaging their recordings that the design cannot tell apart.

    People with nothing left to compare are dropped.
    """
    rows = np.column_stack([people, matrix])
    _, first, cells = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    first = first[np.bincount(people[first])[people[first]] > 1]
    maps, matrix, people = person_means(maps, cells)[first], matrix[first], people[first]
    if not len(people):
        return maps, matrix, people
    return maps - person_means(maps, people), matrix - person_means(matrix, people), people


def _flips(people: Array, count: int, rng: np.random.Generator) -> Array:
    """Signs of the rows, as floats; the first are the data's own. All there are, if that is few."""
    index = np.unique(people, return_inverse=True)[1]
    # Flipping everyone changes no statistic, so the first person's sign can stay.
    if 2 ** (free := int(index.max())) <= count + 1:
        return np.array([(1.0, *signs) for signs in product((1.0, -1.0), repeat=free)])[:, index]
    return np.vstack([np.ones(free + 1), rng.choice((1.0, -1.0), (count, free + 1))])[:, index]


def _exchanges(people: Array, count: int, rng: np.random.Generator) -> Array:
    """Orders of the rows, as integers; the first is the data's own."""
    rows = np.arange(len(people))
    return np.vstack([rows, rng.permuted(np.tile(rows, (count, 1)), axis=1)])


def _p_values(
    residuals: Array, basis: Array, k: int, df: int, arrangements: Array
) -> tuple[dict[str, Array], float]:
    total, maxima = (residuals**2).sum(axis=0), []
    observed, as_large, alike = _f(basis.T @ residuals, total, k, df), np.zeros(len(total)), 0
    for moved in _rearranged(basis, arrangements, len(total)):
        f = _f(
            (moved.reshape(-1, len(basis)) @ residuals).reshape(*moved.shape[:2], -1), total, k, df
        )
        as_large += (f >= _TIE * observed).sum(axis=0)
        maxima += list(f.max(axis=1))
        alike += int((((moved[:, :k] @ basis[:, :k]) ** 2).sum(axis=(1, 2)) >= _TIE * k).sum())
    smaller = np.searchsorted(np.sort(maxima), _TIE * observed)
    found = {
        "statistic": observed,
        "p_value": as_large / len(maxima),
        "p_map": (len(maxima) - smaller) / len(maxima),
    }
    return found, alike / len(maxima)


def _rearranged(basis: Array, arrangements: Array, n_places: int) -> Iterator[Array]:
    """Batches of permutations x columns x rows. Moving the basis is cheaper than the maps."""
    size = max(1, _BATCH // (basis.shape[1] * max(n_places, len(basis))))
    for start in range(0, len(arrangements), size):
        batch = arrangements[start : start + size]
        moved = basis[batch] if batch.dtype.kind == "i" else basis * batch[..., None]
        yield np.ascontiguousarray(moved.swapaxes(1, 2))


def _f(projections: Array, total: Array, k: int, df: int) -> Array:
    squares = projections**2
    left = np.maximum(total - squares.sum(axis=-2), 1e-14 * total)
    return np.asarray(squares[..., :k, :].sum(axis=-2) / k / (left / df))


def _estimates(value: Array, error: Array, df: int) -> dict[str, Array]:
    reach = stats.t.ppf(0.975, df) * error
    return {
        "estimate": value,
        "ci_low": value - reach,
        "ci_high": value + reach,
        "statistic": value / error,
    }
