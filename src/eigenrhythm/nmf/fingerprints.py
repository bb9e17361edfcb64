"""How alike maps are within and between people, and whether they tell people apart."""

from itertools import combinations

import numpy as np
import xarray as xr

from eigenrhythm.core.signal import Array
from eigenrhythm.nmf.repeats import Part

MEASURES = ("power_density", "relative_frequency")
_People = dict[str, Array]  # each one's maps, as measures x sources of unit length


def fingerprints(repeats: list[list[Part]]) -> xr.Dataset:
    """Similarity is the cosine. Only recordings of the same task are compared."""
    within, between, hits, chances = [], [], [], []
    for task in dict.fromkeys(part.task for parts in repeats for part in parts):
        maps = [{p.subject: _unit_maps(p) for p in parts if p.task == task} for parts in repeats]
        for people in filter(None, maps):
            rows, columns = np.triu_indices(len(people), 1)
            between += list(_cosines(people, people, list(people))[rows, columns])
        for first, second in combinations(maps, 2):
            if shared := [person for person in first if person in second]:
                cosines = _cosines(first, second, shared)
                within += list(cosines.diagonal().T)
                if len(shared) > 1:
                    hits += [*_identified(cosines), *_identified(cosines.swapaxes(0, 1))]
                    chances += [1 / len(shared)] * (2 * len(shared))
    return xr.Dataset(
        {
            "within": (("within_pair", "measure"), np.reshape(within, (-1, len(MEASURES)))),
            "between": (("between_pair", "measure"), np.reshape(between, (-1, len(MEASURES)))),
            "accuracy": ("measure", np.mean(hits, axis=0) if hits else [np.nan] * len(MEASURES)),
            "chance": np.mean(chances) if hits else np.nan,
            "n_trials": len(hits),
        },
        {"measure": list(MEASURES)},
    )


def _unit_maps(part: Part) -> Array:
    maps = np.array([part.power.mean(axis=0, dtype=np.float64), part.relative_frequency])
    maps = maps.reshape(len(MEASURES), -1)
    return np.asarray(maps / np.linalg.norm(maps, axis=1, keepdims=True))


def _cosines(first: _People, second: _People, people: list[str]) -> Array:
    """People x people x measures."""
    rows, columns = (np.array([maps[person] for person in people]) for maps in (first, second))
    return np.asarray(np.einsum("pms,qms->pqm", rows, columns, optimize=True))


def _identified(cosines: Array) -> Array:
    """People x measures: whether each is more like themself than like anyone else."""
    others = np.where(np.eye(len(cosines), dtype=bool)[:, :, None], -np.inf, cosines)
    return np.asarray(others.max(axis=1) < cosines.diagonal().T)
