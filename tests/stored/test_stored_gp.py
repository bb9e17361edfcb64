"""The decomposition's files of every released format. Never regenerate them."""

from pathlib import Path

import numpy as np
import pytest

import eigenrhythm


def test_a_decomposition_of_format_1():
    gp = eigenrhythm.load(Path(__file__).with_name("gp-format-1.nc"))
    assert (gp.oscillators, gp.integrators, gp.epoch_duration) == ([[6, 15]], [1, 2], 1)
    first = gp.components_.sel(component="oscillator")
    found = (first["frequency"].item(), first["decay_time"].item(), gp.goodness_of_fit_)
    assert found == pytest.approx((10.029382, 0.32572434, 0.021535655))
    response = gp.transform(np.eye(1, 101, 50))["oscillator"].values[0, 50:53]
    assert response == pytest.approx([0.13028426, 0.10036213, 0.041348518])
    assert len(gp.plot().axes) == 2
