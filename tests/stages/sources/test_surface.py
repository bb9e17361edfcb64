"""The cortical surface, its forward model, the Harmony inverse and the drawing of maps."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from scipy.special import eval_legendre

from eigenrhythm import EigenrhythmWarning
from eigenrhythm.core import fsaverage
from eigenrhythm.figures.style import new_figure
from eigenrhythm.figures.surface_plot import draw_vertices
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.sources import harmony, template
from eigenrhythm.stages.sources.surface import build_surface, surface_gain
from tests.helpers import sensors


@pytest.fixture(scope="module")
def small():
    return build_surface(150)


@pytest.fixture(scope="module")
def gain(small, anatomy):
    return surface_gain(meg.helmet(np.random.default_rng(0), 120, "ctf151"), small, anatomy)


def dense_prior(sphere, prior):
    """By the addition theorem, so without any harmonic."""
    cosines = np.clip(sphere @ sphere.T, -1, 1)
    terms = [v * (2 * n + 1) / (4 * np.pi) * eval_legendre(n, cosines) for n, v in enumerate(prior)]
    return np.kron(np.eye(2), np.kron(sum(terms), np.eye(3)))


def dense_inverse(gain, covariance, regularization):
    flat = gain.reshape(len(gain), -1)
    gram = flat @ covariance @ flat.T
    return (
        covariance
        @ flat.T
        @ np.linalg.inv(gram + regularization * gram.trace() * np.eye(len(gram)))
    )


def test_the_surface_is_even_mirrored_and_inside_the_skull(anatomy):
    surface = build_surface()
    assert surface.positions.shape == (2, 4002, 3)
    np.testing.assert_allclose(surface.sphere.mean(axis=0), 0, atol=1e-3)
    for side in range(2):
        opposite = surface.positions[1 - side, surface.mirror[side]] * [-1, 1, 1]
        assert np.median(np.linalg.norm(opposite - surface.positions[side], axis=1)) < 0.004
    centre = surface.points.mean(axis=0)
    radius = np.linalg.norm(surface.points - centre, axis=1)
    directions = (surface.points - centre) / radius[:, None]
    assert (template.distance_along(centre, directions, anatomy.meg_bem["surfs"][0]) > radius).all()


def test_the_gain_is_that_of_dipoles_along_the_templates_axes(rng, small, anatomy):
    info = sensors(rng, "meg+eeg")
    info = mne.pick_info(info, [320, 0, 340, 200])  # EEG and MEG in turn
    rotation = fsaverage.head_to_mri()["trans"][:3, :3]
    plain = meg.lead_fields(info, small.points, anatomy)[[2, 0, 3, 1]]  # MNE puts MEG first
    error = surface_gain(info, small, anatomy) @ rotation - plain
    assert (np.abs(error).max(axis=(1, 2)) < 1e-5 * np.abs(plain).max(axis=(1, 2))).all()


@pytest.mark.parametrize("regularization", [1e-6, 1e-2])
@pytest.mark.parametrize("prior", [harmony.power_law_prior(), np.array([1, 0.5, 0, 0.1])])
def test_the_inverse_equals_the_dense_formula(small, gain, prior, regularization):
    dense = dense_inverse(gain, dense_prior(small.sphere, prior), regularization)
    fast = harmony.Harmony(gain, small.sphere, prior).operator(regularization)
    assert np.abs(fast.reshape(dense.shape) - dense).max() < 1e-8 * np.abs(dense).max()


def test_the_l_curve_equals_explicit_norms_and_its_corner_follows_the_noise(rng, small, gain):
    inverse = harmony.Harmony(gain, small.sphere, harmony.power_law_prior())
    flat = gain.reshape(len(gain), -1)
    clean = flat @ rng.standard_normal((flat.shape[1], 400))
    noise, chosen = clean.std() * rng.standard_normal(clean.shape), []
    for level in (0.03, 0.3):
        data = clean + level * noise
        chosen.append(inverse.l_tangent(data @ data.T / 400))
        sources = inverse.operator(chosen[-1]).reshape(-1, len(data)) @ data
        plain = [np.linalg.norm(each) / 20 for each in (sources, data - flat @ sources)]
        np.testing.assert_allclose(
            np.ravel(inverse.l_curve(data @ data.T / 400, np.array(chosen[-1:]))), plain
        )
    assert 10 < chosen[1] / chosen[0] < 1000


def test_an_l_curve_without_a_corner_gives_a_warning(small, gain):
    inverse = harmony.Harmony(gain, small.sphere, harmony.power_law_prior())
    weakest = inverse.axes[:, :1]
    inverse.values[0] = 1e-9 * inverse.trace
    with pytest.warns(EigenrhythmWarning, match="no corner"):
        inverse.l_tangent(weakest @ weakest.T)


@given(st.integers(-15, 15), st.integers(-15, 15))
def test_each_sensor_types_unit_does_not_matter(small, gain, first, second):
    rng, types = np.random.default_rng(0), ["mag"] * 75 + ["grad"] * (len(gain) - 75)
    data = gain[:, ::7, 0] @ rng.standard_normal((43, 400))
    data += 0.2 * data.std() * rng.standard_normal(data.shape)

    def sources(units):
        signal = as_signal(units[:, None] * data, 120)
        signal.ch_types[:] = types
        space = harmony.sensor_space(signal)
        inverse = harmony.Harmony(np.tensordot(space * units, gain, 1), small.sphere, np.ones(8))
        regularization = inverse.l_tangent(space @ signal.covariance() @ space.T)
        return inverse.operator(regularization) @ space @ signal.data[:, :5]

    plain = sources(np.ones(len(gain)))
    scaled = sources(np.where(np.array(types) == "mag", 10.0**first, 10.0**second))
    assert np.abs(scaled - plain).max() < 1e-8 * np.abs(plain).max()


def test_the_sensor_space_drops_what_was_projected_out(rng):
    removed = np.linalg.qr(rng.standard_normal((20, 3)))[0]
    signal = as_signal((np.eye(20) - removed @ removed.T) @ rng.standard_normal((20, 500)), 100)
    space = harmony.sensor_space(signal)
    assert len(space) == 17
    np.testing.assert_allclose(space @ removed, 0, atol=1e-10)


def test_the_left_occipital_pole_is_drawn_at_the_back_of_the_left_views(small):
    values = (small.positions[:, :, 1] < -0.08) * np.array([[1.0], [0.0]])
    axes = new_figure(4, 3).subplots()
    draw_vertices(axes, values, small.vertices, ScalarMappable(Normalize(0, 1), "bwr"))
    image = np.asarray(axes.images[0].get_array(), int)
    rows, columns = np.nonzero(image[..., 0] > image[..., 2] + 50) / np.c_[list(image.shape[:2])]
    assert 0.38 < columns[rows < 0.5].min() < columns[rows < 0.5].max() < 0.5  # from the side
    assert columns[rows > 0.5].max() < 0.12  # from the midline
