import numpy as np
import pytest

from eigenrhythm import SSE
from eigenrhythm.core.mvar import companion
from tests.helpers import rhythm_in_noise


def test_the_stability_index_is_the_largest_radius_of_the_stored_coefficients(rng):
    model = SSE(n_permutations=99).fit(rhythm_in_noise(rng), 120).model_
    poles = np.linalg.eigvals(companion(np.hstack(list(model["coefficients"].values))))
    assert model["stability_index"].item() == pytest.approx(np.abs(poles).max())
