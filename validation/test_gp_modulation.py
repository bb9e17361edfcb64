"""The paper's second and third studies: detecting and localising a change of amplitude."""

import numpy as np
import pytest
from scipy.signal.windows import dpss

from eigenrhythm import GPDecomposition
from eigenrhythm.core import mesh
from eigenrhythm.gp import spatial
from eigenrhythm.preprocess.inputs import as_signal
from eigenrhythm.simulate.meg import helmet
from eigenrhythm.sources.surface import build_surface, surface_gain
from validation.gp_signals import SFREQ, modulated

SAMPLES = 400
WAVE = np.exp(-20j * np.pi * np.arange(SAMPLES) / SFREQ)
NARROW = dpss(SAMPLES, 0.6 * SAMPLES / SFREQ, 1)  # 0.6 Hz of smoothing allows one taper
# Right temporal (modulated), right occipital and left parietal, in metres.
PATCHES = np.array([[58, -38, 12], [24, -92, 8], [-30, -56, 56]]) / 1000


def effect_size(low, high):
    return (high.mean() - low.mean()) / np.sqrt((low.var() + high.var()) / 2)


def multitaper_effect(data, tapers):
    return effect_size(*np.abs(data[:, :, 0] @ (tapers * WAVE).T).mean(axis=2))


def test_the_effect_size_is_above_the_best_multitaper(rng):
    ratios, trials = [], 4000
    print("\nmodulation, effect size: GP, best multitaper (tapers), 0.6 Hz multitaper; ratio")
    for level in np.linspace(0.15, 0.6, 16):
        data = np.array([modulated(rng, gain, (trials, 1, SAMPLES)) for gain in (1, 1 + level)])
        joined = np.concatenate(data)
        gp = GPDecomposition(integrators=[1]).fit(joined, sfreq=SFREQ)
        ours = effect_size(*gp.amplitude(joined)["oscillator"].values.reshape(2, -1))
        theirs = [multitaper_effect(data, dpss(SAMPLES, (k + 1) / 2, k)) for k in range(1, 26)]
        ratios.append(ours / max(theirs))
        print(
            f"{level:.0%}: {ours:.2f}, {max(theirs):.2f} ({np.argmax(theirs) + 1}), "
            f"{multitaper_effect(data, NARROW):.2f}; {ratios[-1]:.3f}"
        )
    assert min(ratios) > 1


def patch_currents(surface):
    """Patches x sources x 3: von Mises-Fisher profiles, normal to the cortex; and their centres."""
    normals = []
    for points, faces in zip(mesh.coordinates("white_matter"), mesh.faces(), strict=True):
        corners, total = points[faces], np.zeros_like(points)
        crossed = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        np.add.at(total, faces, crossed[:, None])
        normals.append((total / np.linalg.norm(total, axis=1, keepdims=True))[surface.vertices])
    centres = np.linalg.norm(surface.points - PATCHES[:, None], axis=2).argmin(axis=1)
    profiles = np.zeros((len(centres), 2, len(surface.vertices)))
    for each, centre in zip(profiles, centres, strict=True):
        side, vertex = divmod(centre, len(surface.vertices))
        # A hemisphere has the area of a sphere of 7 cm, so this falls to 1/√e at 1 cm.
        each[side] = np.exp(49 * (surface.sphere @ surface.sphere[vertex] - 1))
    return profiles.reshape(len(centres), -1, 1) * np.vstack(normals), surface.points[centres]


@pytest.fixture(scope="module")
def localised(anatomy):
    """For each method, the median accuracy and sharpness."""
    rng, surface = np.random.default_rng(2017), build_surface(1000)
    info = helmet(rng, SFREQ, "ctf275")
    gain, (currents, centres) = surface_gain(info, surface, anatomy), patch_currents(surface)
    fields = np.einsum("csk,psk->cp", gain, currents)
    noise = 0.1 * np.sqrt((fields**2).sum(axis=1).mean())

    def trials(count):
        """Both conditions of each run, one after the other."""
        gains = np.tile([[1, 1, 1], [1.2, 1, 1]], (count, 1))[..., None]
        data = fields @ modulated(rng, gains, (2 * count, 3, SAMPLES))
        return data + noise * rng.standard_normal(data.shape)

    training = trials(25)
    gp = GPDecomposition(integrators=[1]).fit(training, sfreq=SFREQ)
    prior = spatial.butterworth_prior(3, 2, 11)
    model = spatial.spatial_model(as_signal(training, SFREQ), gain, surface, prior)
    inverse = model.inverse(spatial.cross_validated([model]))
    near = np.linalg.norm(surface.points - centres[:, None], axis=2) <= 0.01
    indices = {"SGPD": [], "Harmony": []}
    for _ in range(20):
        data = trials(25)
        sizes = {
            "SGPD": gp.amplitude(data, inverse=inverse)["oscillator"].values,
            "Harmony": np.linalg.norm(inverse.values @ (data @ (NARROW[0] * WAVE)).T, axis=1).T,
        }
        for name, size in sizes.items():
            effect = np.abs(size[1::2] - size[::2])
            own, *others = near @ effect.T
            indices[name].append([own / np.max(others, axis=0), own / (effect @ ~near[0])])
    return {name: np.median(np.hstack(each), axis=1) for name, each in indices.items()}


@pytest.mark.parametrize(("index", "name", "paper"), [(0, "accuracy", 33), (1, "sharpness", 28)])
def test_localisation_is_better_than_by_harmony_alone(localised, index, name, paper):
    ours, theirs = localised["SGPD"][index], localised["Harmony"][index]
    print(
        f"\nMedian {name}: SGPD {ours:.4f}, Harmony {theirs:.4f}, "
        f"{ours / theirs - 1:+.0%} (paper +{paper}%)"
    )
    assert ours > theirs
