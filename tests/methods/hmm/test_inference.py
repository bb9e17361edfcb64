"""Each fast or derived step of variational Bayes, against a plain computation."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from eigenrhythm import HMMMAR
from eigenrhythm.methods.hmm import chain, regression
from eigenrhythm.methods.hmm.cohort import prepared
from eigenrhythm.methods.hmm.design import Design
from eigenrhythm.methods.hmm.distributions import Dirichlet, Gamma, Wishart
from eigenrhythm.methods.hmm.posterior import ARD_PRIOR
from eigenrhythm.methods.hmm.regression import solve_coefficients
from eigenrhythm.methods.hmm.settings import checked_settings
from eigenrhythm.methods.hmm.training import Trainer, designs_of
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.simulated.states import three_states

MATRIX = [["state", "zero"], ["global", "zero"]]  # the second channel predicts nothing
VARIANTS = [
    *(
        {"connections": connections, "noise": noise, "shared_noise": shared}
        for connections in ("all", "self", "cross", MATRIX)
        for noise, shared in product(("diagonal", "full"), (False, True))
    ),
    {"observation": "envelope"},
    {"observation": "envelope", "noise": "full"},
]


@pytest.fixture(scope="module")
def data():
    return three_states(np.random.default_rng(1), n_trials=4).data


def run_of(data, n_states, n_steps, **options):
    settings = checked_settings(HMMMAR(n_states, [1, 2, 5], **options).get_params()) | {
        "random_state": 0
    }
    with prepared({"0": lambda: as_signal(data, 200)}, settings, None) as (cohort, _):
        trainer = Trainer(cohort, designs_of(settings, 2)[0], settings)
        run = trainer.start(n_states, np.random.default_rng(0))
        for _ in range(n_steps):
            run.step(cohort)
        return run, next(iter(cohort))


def test_the_recursions_equal_enumeration(rng):
    lengths, k = np.array([4, 1, 3]), 3
    log_likelihood = 3 * rng.standard_normal((lengths.sum(), k)) - 1000
    initial, transition = rng.uniform(0.05, 0.3, k), rng.uniform(0.05, 0.3, (k, k))
    paths = np.array(list(product(range(k), repeat=lengths.sum())))
    starts, steps = [0, 4, 5], np.array([1, 2, 3, 6, 7])
    scores = (
        log_likelihood[np.arange(8), paths].sum(axis=1)
        + np.log(initial[paths[:, starts]]).sum(axis=1)
        + np.log(transition[paths[:, steps - 1], paths[:, steps]]).sum(axis=1)
    )
    weights, is_in = np.exp(scores - logsumexp(scores)), np.eye(k)[paths]
    probability, counts, total = chain.forward_backward(
        log_likelihood, lengths, initial, transition
    )
    assert total == pytest.approx(logsumexp(scores), abs=1e-10)
    np.testing.assert_allclose(probability, np.einsum("p,ptk->tk", weights, is_in), atol=1e-11)
    expected = np.einsum("p,pti,ptj->ij", weights, is_in[:, steps - 1], is_in[:, steps])
    np.testing.assert_allclose(counts, expected, atol=1e-11)
    found = chain.viterbi(log_likelihood, lengths, initial, transition)
    assert found.tolist() == paths[scores.argmax()].tolist()


@pytest.mark.parametrize(("lags", "separate"), [((1, 2, 7), False), ((2, 7), True), ((), False)])
def test_the_kernels_equal_plain_sums_and_stay_within_segments(rng, lags, separate):
    design, lengths = Design(lags, 3, separate, 8), np.array([700, 5, 8, 9, 264])
    data = rng.standard_normal((3, lengths.sum()))
    blocks = [[0], [1], [2]] if separate else [[0, 1, 2]]
    vectors = np.array(
        [
            [
                [1] * (not lags) + [segment[row, t - lag] for lag in (*lags, 0) for row in rows]
                for rows in blocks
            ]
            for segment in np.split(data, np.cumsum(lengths)[:-1], axis=1)
            for t in range(8, segment.shape[1])
        ]
    )
    weights = rng.uniform(size=(len(vectors), 2))
    factors = rng.standard_normal((2, len(blocks), design.size, design.size))
    grams = np.einsum("tk,tbi,tbj->kbij", weights, vectors, vectors)
    np.testing.assert_allclose(design.grams(data, lengths, weights), grams, atol=1e-10)
    norms = (np.einsum("kbij,tbj->ktbi", factors, vectors) ** 2).sum(axis=(2, 3))
    np.testing.assert_allclose(design.squared_norms(data, lengths, factors), norms, rtol=1e-11)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_free_energy_never_rises(data, options):
    history = run_of(data, 4, 30, **options)[0].history
    assert np.diff(history).max() < 1e-7
    assert history[-1] < history[0] - 1


@pytest.mark.parametrize("connections", ["all", "cross", MATRIX], ids=str)
def test_a_large_models_means_equal_the_joint_solution(data, monkeypatch, connections):
    mixed = np.array([[1, 0.8], [0.8, 1]]) @ data
    joint = run_of(mixed, 2, 3, connections=connections)[0]
    monkeypatch.setattr(regression, "_MAX_JOINT", 0)
    apart = run_of(mixed, 2, 20, connections=connections)[0]
    assert np.diff(apart.history).max() < 1e-7
    prior = (joint.posterior.by_lag.mean * joint.posterior.by_link.mean).reshape(2, 1, 6, 2)
    means = [
        solve_coefficients(
            run.posterior.structure, joint.statistics.grams, joint.posterior.noise_precision, prior
        ).mean
        for run in (joint, apart)
    ]
    assert apart.posterior.structure.coupled
    np.testing.assert_allclose(*means, atol=1e-7)


def test_divergences_equal_their_monte_carlo_means(rng):
    def check(ours, posterior, prior, layout=lambda draws: draws):
        draws = layout(posterior.rvs(4000, random_state=rng))
        ratios = posterior.logpdf(draws) - prior.logpdf(draws)
        assert ours == pytest.approx(ratios.mean(), abs=4 * stats.sem(ratios))

    gammas = [(3.0, 2.0), (0.5, 0.1)]
    ours = Gamma.divergence(*(Gamma(*np.array(each)) for each in gammas))
    check(ours, *(stats.gamma(shape, scale=1 / rate) for shape, rate in gammas))
    counts = np.array([[5.0, 2, 9], [1, 10, 1]])
    check(
        Dirichlet.divergence(*map(Dirichlet, counts)), *map(stats.dirichlet, counts), np.transpose
    )
    wisharts = [(9.0, np.array([[4.0, 1], [1, 7]])), (3.0, np.array([[2.0, -1], [-1, 1]]))]
    ours = Wishart.divergence(*(Wishart(np.array(dof), scatter) for dof, scatter in wisharts))
    check(ours, *(stats.wishart(dof, np.linalg.inv(each)) for dof, each in wisharts), np.transpose)


def test_free_energy_is_the_expectation_that_defines_it(data, rng):
    """E[log q - log p] by drawing every parameter, for one state with full noise."""
    run, (signals, lengths) = run_of(data[:1, :, :150], 1, 4, noise="full")
    posterior, grams = run.posterior, run.statistics.grams
    prior = (posterior.by_lag.mean * posterior.by_link.mean).reshape(1, 1, 6, 2)
    noise = posterior.noise_precision
    posterior.coefficients = solve_coefficients(posterior.structure, grams, noise, prior)
    ours = posterior.divergence() - posterior.decoder().statistics(signals, lengths).log_normaliser

    past = np.hstack([signals.T[5 - lag : -lag] for lag in (1, 2, 5)])
    present, n = signals.T[5:], 3000
    covariance = np.linalg.inv(np.kron(past.T @ past, noise[0, 0]) + np.diag(prior.ravel()))
    q = stats.multivariate_normal(covariance @ (past.T @ present @ noise[0, 0]).ravel(), covariance)
    np.testing.assert_allclose(posterior.coefficients.mean.ravel(), q.mean, atol=1e-9)
    coefficients = q.rvs(n, random_state=rng)
    energy, precision = q.logpdf(coefficients), 1
    for factor in (posterior.by_lag, posterior.by_link):
        q = stats.gamma(factor.shape, scale=1 / factor.rate)
        draws = q.rvs((n, *factor.rate.shape), random_state=rng)
        ratios = q.logpdf(draws) - stats.gamma.logpdf(
            draws, ARD_PRIOR.shape, scale=1 / ARD_PRIOR.rate
        )
        energy, precision = energy + ratios.reshape(n, -1).sum(axis=1), precision * draws
    energy -= stats.norm.logpdf(coefficients, scale=precision.reshape(n, -1) ** -0.5).sum(axis=1)
    q, p = (
        stats.wishart(each.dof.item(), np.linalg.inv(each.scatter[0, 0]))
        for each in (posterior.noise, posterior.noise_prior)
    )
    draws = q.rvs(n, random_state=rng)
    residuals = present - past @ coefficients.reshape(n, 6, 2)
    energy += q.logpdf(draws.T) - p.logpdf(draws.T)
    energy += np.einsum("nti,nij,ntj->n", residuals, draws, residuals) / 2
    energy -= len(present) * np.linalg.slogdet(draws / (2 * np.pi))[1] / 2
    assert stats.sem(energy) < 0.1
    assert ours == pytest.approx(energy.mean(), abs=4 * stats.sem(energy))
