"""The compiled steps of a permutation, each against NumPy."""

import pickle

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import linalg, optimize

from eigenrhythm.core.mvar import companion
from eigenrhythm.methods.sse import arnoldi, largest_pole, surrogates
from eigenrhythm.methods.sse.cholesky import Solver
from eigenrhythm.methods.sse.convolved_power import convolved_power
from eigenrhythm.methods.sse.hessenberg import eigenvalues
from eigenrhythm.methods.sse.tested import Tested as Range
from tests import plain
from tests.helpers import cut, null_error, rhythm_in_noise


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 2e-5), (np.float64, 1e-12)])
@pytest.mark.parametrize(
    ("m", "order", "length", "n_epochs"),
    [(1, 1, 9, 5), (2, 17, 70, 97), (13, 2, 301, 3), (25, 5, 40, 193), (49, 3, 33, 40)],
)
def test_the_fit_across_the_edges_of_tiles(rng, m, order, length, n_epochs, dtype, tolerance):
    pool = rng.standard_normal((m * n_epochs + 7, length))
    fitter = surrogates.SpectralFitter(pool, order, dtype)
    for seed in range(2):  # the second fit finds the first one's numbers in its arrays
        slots = surrogates.deal(np.random.SeedSequence(seed), pool, n_epochs, m)
        expected = plain.coefficients(pool[slots], order)
        np.testing.assert_allclose(fitter.fit(slots), expected, atol=tolerance)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fitter)).fit(slots), fitter.fit(slots))


@pytest.mark.parametrize("fault", [-1.0, np.nan])
def test_a_matrix_that_cannot_be_factored_is_reported_and_spoils_no_later_one(rng, fault):
    solver, gram, first_row = Solver(30, 3, float), np.eye(30, 120), rng.standard_normal((3, 33))
    gram[27, 27] = fault
    assert solver.solve(gram, first_row) is None
    np.testing.assert_allclose(solver.solve(2 * np.eye(30, 120), first_row), first_row[:, 3:] / 2)


@given(st.integers(1, 35), st.integers(1, 13), st.integers(0, 180))
@example(33, 12, 0)
@example(31, 12, 1)
@example(32, 12, 84)
@example(9, 1, 60)
@example(3, 7, 5)
def test_the_convolved_power_equals_repeated_multiplication(m, order, beyond):
    rng, power = np.random.default_rng(beyond), order + beyond
    weights, state = rng.standard_normal((m, m * order)), rng.standard_normal(m * order)
    radius = np.abs(plain.poles(weights)).max()
    weights *= np.repeat(radius ** -np.arange(1.0, order + 1), m)
    expected = np.linalg.matrix_power(companion(weights), power) @ state
    found = arnoldi.apply(convolved_power(weights, power), state)
    np.testing.assert_allclose(found, expected, atol=1e-9 * np.abs(expected).max())


def distance_from_lapack(matrix):
    values = np.empty(len(matrix), complex)
    assert eigenvalues(matrix.copy(), values)
    distances = np.abs(values[:, None] - np.linalg.eigvals(matrix))
    return distances[optimize.linear_sum_assignment(distances)].max()


@given(st.integers(1, 120), st.sampled_from([1e-6, 1.0, 1e6]))
def test_hessenberg_eigenvalues(size, scale):
    matrix = linalg.hessenberg(np.random.default_rng(size).standard_normal((size, size)))
    assert distance_from_lapack(scale * matrix) < 1e-8 * scale


@pytest.mark.parametrize(
    "matrix", [np.roll(np.eye(6), 1, axis=0), np.zeros((4, 4)), np.triu(np.ones((5, 5)))]
)
def test_hessenberg_eigenvalues_where_the_usual_shifts_lead_nowhere(matrix):
    assert distance_from_lapack(matrix) < 1e-8


def test_hessenberg_eigenvalues_give_up_on_nan():
    assert not eigenvalues(np.full((4, 4), np.nan), np.empty(4, complex))


@pytest.mark.parametrize("band", [(2, 60), (2, 40), (7, 13)])
def test_a_large_model_is_searched_without_its_power_as_a_matrix(rng, monkeypatch, band):
    models = [plain.coefficients(cut(rhythm_in_noise(rng, m=37), 240), 12) for _ in range(3)]
    poles, tested = [plain.poles(model) for model in models], Range(120, band)
    plan = largest_pole.plan_search(poles[0], tested)
    monkeypatch.delattr(largest_pole, "all_poles")
    monkeypatch.delattr(largest_pole, "companion_power")
    for model, exact in zip(models, poles, strict=True):
        found = largest_pole.search(model.astype(np.float32), tested, plan)
        assert found == pytest.approx(largest_pole.largest_radius(exact, tested), rel=1e-6)


def test_the_null_of_a_large_model(rng):
    error, precision = null_error(cut(rhythm_in_noise(rng, m=41), 240), (2, 40), 6)
    assert precision == "float32"
    assert error < 1e-4
