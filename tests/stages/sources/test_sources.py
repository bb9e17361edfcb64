from dataclasses import replace

import mne
import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm import EigenrhythmError
from eigenrhythm.core import fsaverage
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.simulate.signals import oscillator
from eigenrhythm.stages.sources import BUILTIN_ATLASES, atlas, forward, parcels, template
from eigenrhythm.stages.sources.beamformer import lcmv_weights
from eigenrhythm.stages.sources.hcp import hcp_head
from eigenrhythm.stages.sources.orthogonalize import orthogonalize, orthogonalizer
from tests import hcp_files
from tests.helpers import cleaned, sensors

PLACE = np.array([-0.041, -0.062, 0.043])  # the left angular gyrus, off the grid


@pytest.fixture(scope="module")
def coarse(anatomy):
    """Every fifth grid point, and all those near the planted source."""
    points = template.grid_points(anatomy.grid)
    kept = (np.arange(len(points)) % 5 == 0) | (np.linalg.norm(points - PLACE, axis=1) < 0.02)
    places = {"rr": points[kept], "nn": np.tile([0.0, 0, 1], (kept.sum(), 1))}
    return replace(anatomy, grid=mne.setup_volume_source_space(pos=places, verbose="error"))


def planted(rng, info, anatomy, rank=None, n=3600):
    """One dipole among 60 weaker ones, in sensor noise."""
    background = template.grid_points(anatomy.grid)[::12][:60]
    gains = meg.lead_fields(info, np.vstack([PLACE, background]), anatomy)
    source = oscillator(rng, 10, 0.3, 120, (n,))
    mixing = np.einsum("cpk,pk->cp", gains[:, 1:], rng.standard_normal((60, 3)))
    data = np.outer(gains[:, 0, 1], 6 * source) + mixing @ rng.standard_normal((60, n)) / 4
    types = np.array(info.get_channel_types())
    scales = np.array([data[types == kind].std() for kind in types])[:, None]
    data = data / scales + 2 * rng.standard_normal(data.shape)
    if rank:
        axes = np.linalg.eigh(np.cov(data))[1][:, -rank:]
        data = axes @ (axes.T @ data)
    return mne.io.RawArray(1e-8 * scales * data, info, verbose="error"), source


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "rank"),
    [
        ("neuromag", None),
        ("neuromag", 70),
        ("ctf275", None),
        ("ctf151", 60),
        ("eeg", None),
        ("meg+eeg", None),
    ],
)
def test_beamformer_finds_a_planted_source(rng, coarse, system, rank):
    raw, source = planted(rng, sensors(rng, system), coarse, rank)
    types = sorted(set(raw.get_channel_types()))
    result = cleaned(raw, for_sources=True, channel_types=types, bad_channel_ratio=None)
    assert rank in (None, result.signal.rank)
    solution = forward.make_forward(result.info, coarse)
    weights, _ = lcmv_weights(result.signal, result.info, solution, result.ranks, 0.05)
    courses = weights @ result.signal.data
    best = courses.var(axis=1).argmax()
    assert np.linalg.norm(template.grid_points(coarse.grid)[best] - PLACE) < 0.011
    assert abs(np.corrcoef(courses[best], source)[0, 1]) > 0.7


def test_weights_equal_the_textbook_formula_and_keep_the_unit(rng, coarse):
    result = cleaned(planted(rng, sensors(rng, "ctf151"), coarse)[0], for_sources=True)
    solution = forward.make_forward(result.info, coarse)
    weights, reference = lcmv_weights(result.signal, result.info, solution, result.ranks, 0.05)
    covariance = np.cov(result.signal.data)
    inverse = np.linalg.inv(covariance + 0.05 * np.trace(covariance) / 151 * np.eye(151))
    assert reference == "mag"
    for index in (3, 200, 500):
        gain = np.linalg.svd(solution["sol"]["data"][:, 3 * index : 3 * index + 3])[0][:, :2]
        ratio = np.linalg.solve(gain.T @ inverse @ inverse @ gain, gain.T @ inverse @ gain)
        values, directions = np.linalg.eig(ratio)
        expected = inverse @ gain @ directions[:, values.argmax()]
        assert abs(weights[index] @ expected) / np.linalg.norm(expected) == pytest.approx(
            1, abs=1e-6
        )
        assert np.linalg.norm(weights[index]) == pytest.approx(1)


@pytest.mark.parametrize("rank", [40, 100])
def test_regularisation_is_a_share_of_the_mean_eigenvalue_at_any_rank(rng, coarse, rank):
    result = cleaned(planted(rng, sensors(rng, "ctf151"), coarse, rank)[0], for_sources=True)
    few = replace(coarse, grid=template.discrete_sources(PLACE + np.eye(3) / 100))
    solution = forward.make_forward(result.info, few)
    weights, _ = lcmv_weights(result.signal, result.info, solution, result.ranks, 0.5)
    values, axes = (each[..., -rank:] for each in np.linalg.eigh(np.cov(result.signal.data)))
    inverse = np.diag(1 / (values + 0.5 * values.mean()))
    gain = np.linalg.svd(axes.T @ solution["sol"]["data"][:, :3])[0][:, :2]
    ratio = np.linalg.solve(gain.T @ inverse @ inverse @ gain, gain.T @ inverse @ gain)
    powers, directions = np.linalg.eig(ratio)
    expected = axes @ inverse @ gain @ directions[:, powers.argmax()]
    assert abs(weights[0] @ expected) / np.linalg.norm(expected) == pytest.approx(1, abs=1e-6)


def test_hcps_lattice_carries_template_points_to_their_places(tmp_path):
    hcp_files.write_anatomy(tmp_path / "anatomy", "100307")
    points = np.array([PLACE, [0.03, 0.05, 0.01], [0.0, -0.09, 0.0]])
    found = hcp_head(tmp_path / "anatomy").place(points)
    np.testing.assert_allclose(found, hcp_files.to_head(points), atol=1e-5)


@pytest.mark.parametrize("grade", [0, 3])
def test_ctf_references_compensate_and_stay_out_of_the_signal(real_data, coarse, grade):
    raw = mne.io.read_raw(real_data / "formats/fif/test_ctf_comp_raw.fif", preload=True)
    raw.apply_gradient_compensation(grade)
    noise = 1e-13 * np.random.default_rng(0).standard_normal((raw.info["nchan"], 4800))
    result = cleaned(mne.io.RawArray(noise, raw.info), for_sources=True)
    solution = forward.make_forward(result.info, coarse)
    expected = mne.make_forward_solution(
        raw.info, fsaverage.head_to_mri(), coarse.grid, coarse.meg_bem
    )
    assert set(result.signal.ch_types) == {"mag"}
    np.testing.assert_allclose(
        solution["sol"]["data"], expected.pick_channels(solution.ch_names)["sol"]["data"]
    )
    weights, _ = lcmv_weights(result.signal, result.info, solution, result.ranks, 0.05)
    assert weights.shape == (solution["nsource"], len(result.signal.ch_names))


def test_coregistration_is_measured_and_nonsense_refused(rng):
    info = meg.helmet(rng, 120)
    assert 20 < forward.check_coregistration(info)["meg"]["median"] < 40
    for transform, message in (
        (mne.transforms.Transform("meg", "head"), "inside"),
        (None, "no device"),
    ):
        info["dev_head_t"] = transform
        with pytest.raises(EigenrhythmError, match=message):
            forward.check_coregistration(info)
    eeg = sensors(rng, "eeg")
    assert abs(forward.check_coregistration(eeg)["eeg"]["median"]) < 4
    for channel in eeg["chs"]:
        channel["loc"][:3] *= 1000
    with pytest.raises(EigenrhythmError, match="wrong frame or unit"):
        forward.check_coregistration(eeg)


@pytest.mark.parametrize(("name", "size"), BUILTIN_ATLASES.items())
def test_every_parcel_holds_sources_on_its_own_side(anatomy, name, size):
    chosen, points = atlas.builtin_atlas(name), template.grid_points(anatomy.grid)
    centres = parcels.parcel_centres(points, chosen.label(points), chosen.names)
    assert len(set(chosen.names)) == size
    assert [n.endswith("_L") for n in chosen.names] == (centres[:, 0] < 0).tolist()
    assert chosen.lobes[centres[:, 1].argmin()] == "occipital"
    assert chosen.lobes[chosen.label(PLACE[None])[0]] == "parietal"


def test_the_cortical_atlas_has_the_olfactory_cortex_in_place_of_the_amygdala():
    cortical, released = atlas.builtin_atlas("aal78_cortical"), atlas.builtin_atlas("aal78")
    assert set(cortical.names) - set(released.names) == {"Olfactory_L", "Olfactory_R"}
    assert set(released.names) - set(cortical.names) == {"Amygdala_L", "Amygdala_R"}
    for name in set(cortical.names) & set(released.names):
        own, other = (each.volume == each.names.index(name) for each in (cortical, released))
        assert (own == other).all()


def halves_image(path, values=(7, 3)):
    """Stored right to left, as many atlases are."""
    volume = np.zeros((20, 24, 20), np.float32)
    volume[:9], volume[11:] = values
    affine = np.diag([-10.0, 10, 10, 1])
    affine[:3, 3] = 95, -125, -85
    nibabel.save(nibabel.Nifti1Image(volume, affine), path)
    return path


def test_a_users_atlas(tmp_path):
    path, points = (
        halves_image(tmp_path / "a.nii.gz"),
        np.array([[-0.04, 0, 0], [0.04, 0, 0], [0, 0, 0], [9, 0, 0]]),
    )
    assert atlas.nifti_atlas(path, None).names == ["parcel_3", "parcel_7"]
    named = atlas.nifti_atlas(path, {7: "right", 3: "left", 9: "nowhere"})
    assert named.label(points).tolist() == [1, 0, -1, -1]
    with pytest.raises(EigenrhythmError, match=r"parcel\(s\) nowhere"):
        parcels.parcel_centres(points, named.label(points), named.names)
    with pytest.raises(EigenrhythmError, match="does not name: 3"):
        atlas.nifti_atlas(path, {7: "right", 1: "other"})
    with pytest.raises(EigenrhythmError, match="not probabilities"):
        atlas.nifti_atlas(halves_image(path, (0.5, 0.2)), None)


def test_parcels_equal_the_first_component_of_explicit_source_courses(rng):
    data, weights = rng.standard_normal((9, 500)).cumsum(axis=1), rng.standard_normal((30, 9))
    data -= data.mean(axis=1, keepdims=True)
    labels = np.arange(30) % 4 - 1
    for index, row in enumerate(parcels.parcel_weights(weights, np.cov(data), labels, 3)):
        courses = weights[labels == index] @ data
        _, sizes, components = np.linalg.svd(courses, full_matrices=False)
        expected = sizes[0] * components[0] / np.sqrt(len(courses))
        np.testing.assert_allclose(row @ data * np.sign(row @ data @ expected), expected, atol=1e-8)


def test_more_parcels_than_rank_are_refused_with_the_atlases_that_fit(rng):
    with pytest.raises(EigenrhythmError, match=r"rank is 63.*78.*aal38 or aal16"):
        parcels.require_rank(63, 78)
    deficient = rng.standard_normal((20, 18)) @ rng.standard_normal((18, 900))
    with pytest.raises(EigenrhythmError, match=r"rank is 18.*20"):
        orthogonalize(as_signal(deficient, 120))


@given(st.integers(2, 8), st.integers(-14, 3))
def test_orthogonalisation_equals_the_iteration_on_the_time_courses(m, exponent):
    rng = np.random.default_rng(m)
    data = (np.eye(m) + 0.4 * rng.standard_normal((m, m))) @ rng.standard_normal((m, 300))
    data -= data.mean(axis=1, keepdims=True)
    amplitude = np.ones((m, 1))
    for _ in range(500):
        left, _, right = np.linalg.svd(amplitude * data, full_matrices=False)
        amplitude = (data * (left @ right)).sum(axis=1, keepdims=True)
    result = orthogonalizer(np.cov(data * 10.0**exponent)) @ data
    np.testing.assert_allclose(result, amplitude * (left @ right), atol=1e-6)
    np.testing.assert_allclose(np.corrcoef(result), np.eye(m), atol=1e-10)
