import pytest
import xarray as xr

from eigenrhythm import SSE
from eigenrhythm.core.diagnostics import stability_index
from eigenrhythm.methods.sse.estimator import assemble
from eigenrhythm.methods.sse.model import fit_model, stored_model
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.helpers import rhythm_in_noise


def test_a_model_stored_without_its_modes_gives_the_same_fit(rng):
    data = rhythm_in_noise(rng)
    whole, signal = SSE(n_permutations=99).fit(data, 120), as_signal(data, 120)
    model = fit_model(signal, 12, 2.0)
    assert model["stability_index"].item() == pytest.approx(stability_index(stored_model(model)))
    earlier = assemble(model.drop_dims("mode"), whole.null_, whole._settings(), signal)
    xr.testing.assert_allclose(earlier.modes_, whole.modes_, rtol=1e-10)
    xr.testing.assert_allclose(earlier.model_, whole.model_, rtol=1e-10)
