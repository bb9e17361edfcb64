"""Variational Bayes over a cohort that is read one recording at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from eigenrhythm.core.signal import Array
from eigenrhythm.hmm.decoder import Decoder, Statistics
from eigenrhythm.hmm.design import Design
from eigenrhythm.hmm.posterior import Posterior
from eigenrhythm.hmm.regression import Structure, build_structure
from eigenrhythm.hmm.settings import is_separable, links_of
from eigenrhythm.hmm.spool import Spool

_SCREENING = 10  # times the tolerance, for every start; only the best goes on from there
_START_SECONDS, _START_SAMPLES_PER_PREDICTOR = 0.5, 3
_START_LIFETIME = 0.25  # s


@dataclass(frozen=True)
class Cohort:
    data: Spool  # signals x samples for each recording
    lengths: list[Array]
    sfreq: float

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        return zip(self.data, self.lengths, strict=True)

    def n_modelled(self, design: Design) -> Array:
        return np.array([design.modelled_lengths(each).sum() for each in self.lengths])


@dataclass
class Run:
    """One start. `statistics` always come from the posterior as it stands."""

    posterior: Posterior
    statistics: Statistics
    history: list[float] = field(default_factory=list)
    converged: bool = False

    def step(self, cohort: Cohort) -> None:
        self.posterior.update(self.statistics)
        decoder = self.posterior.decoder()
        self.statistics = reduce(add, (decoder.statistics(*each) for each in cohort))
        self.history.append(self.posterior.divergence() - self.statistics.log_normaliser)

    def descend(self, cohort: Cohort, tol: float, max_iter: int) -> None:
        design = self.posterior.structure.design
        least = tol * cohort.n_modelled(design).sum() * design.n_signals
        while True:
            # Two small steps in a row: states that start alike move apart slowly at first.
            gains = -np.diff(self.history[-3:])
            self.converged = bool(len(gains) == 2 and gains.max() < least)
            if self.converged or len(self.history) >= max_iter:
                return
            self.step(cohort)


class Trainer:
    """Fits models with one set of lags."""

    def __init__(self, cohort: Cohort, design: Design, settings: dict[str, Any]) -> None:
        self.cohort, self.design, self.settings = cohort, design, settings
        self.sizes = cohort.n_modelled(design)
        grams = (
            design.grams(data, lengths, np.ones((size, 1)))[0]
            for (data, lengths), size in zip(cohort, self.sizes, strict=True)
        )
        self.mean_gram = reduce(add, grams) / self.sizes.sum()
        self.structure = self._structure()

    def fit(self, n_states: int) -> list[Run]:
        """Every start, with the one of lowest free energy taken to convergence."""
        settings, runs = self.settings, []
        for start in range(settings["n_starts"]):
            rng = np.random.default_rng([settings["random_state"], n_states, start])
            runs.append(self.start(n_states, rng))
            runs[-1].descend(self.cohort, _SCREENING * settings["tol"], settings["max_iter"])
        best_of(runs).descend(self.cohort, settings["tol"], settings["max_iter"])
        return runs

    def start(self, n_states: int, rng: np.random.Generator) -> Run:
        """Each state starts halfway between all the data and a random stretch of it.

        Random state sequences would not do: over a large cohort they all average to one model.
        """
        share = self.sizes.sum() / n_states
        grams = np.array([self._stretch_gram(rng) + self.mean_gram for _ in range(n_states)]) / 2
        leave = min(1 / (_START_LIFETIME * self.cohort.sfreq), 0.5)
        transitions = (1 - leave) * np.eye(n_states) + leave / n_states
        ones = np.ones(n_states)
        full, shared = self.settings["noise"] == "full", self.settings["shared_noise"]
        return Run(
            Posterior(self.structure, n_states, full, shared),
            Statistics(share * grams, share * ones, share * transitions, 0 * ones),
        )

    def _stretch_gram(self, rng: np.random.Generator) -> Array:
        index = rng.choice(len(self.sizes), p=self.sizes / self.sizes.sum())
        wanted = max(
            round(_START_SECONDS * self.cohort.sfreq),
            _START_SAMPLES_PER_PREDICTOR * self.design.size,
        )
        weights = np.zeros((self.sizes[index], 1))
        first = rng.integers(max(len(weights) - wanted, 0) + 1)
        weights[first : first + wanted] = 1
        data, lengths = self.cohort.data[index], self.cohort.lengths[index]
        return np.asarray(self.design.grams(data, lengths, weights / weights.sum())[0])

    def _structure(self) -> Structure:
        n_blocks, _, *links = self.design.shape
        kinds = np.full((n_blocks, *links), "state")
        if self.design.lags and not self.design.separate:
            kinds = np.array(links_of(self.settings["connections"], self.design.n_signals)).T[None]
        return build_structure(self.design, kinds, self.settings["noise"] == "full", self.mean_gram)


def designs_of(settings: dict[str, Any], n_signals: int) -> list[Design]:
    """All skip the longest lag of any: free energies only compare over the same samples."""
    sets = settings["lags"] if settings["observation"] == "mar" else [[]]
    skip = max(max(lags, default=0) for lags in sets)
    return [Design(tuple(lags), n_signals, is_separable(settings), skip) for lags in sets]


def best_of(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: run.history[-1])


def agreement(cohort: Cohort, best: Decoder, others: list[Decoder]) -> Array:
    """The share of samples with the same likeliest state, once the states are matched."""
    k = len(best.initial)
    confusion = np.zeros((len(others), k * k))
    for recording in cohort:
        labels = best.probabilities(*recording).argmax(axis=1)
        for counts, other in zip(confusion, others, strict=True):
            theirs = other.probabilities(*recording).argmax(axis=1)
            counts += np.bincount(labels * k + theirs, minlength=k * k)
    tables = confusion.reshape(-1, k, k)
    return np.array([t[linear_sum_assignment(t, maximize=True)].sum() / t.sum() for t in tables])
