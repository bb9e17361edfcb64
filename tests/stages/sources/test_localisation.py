"""A simulated source is found from each kind of position file, and from FieldTrip's."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

from eigenrhythm import EigenrhythmWarning
from eigenrhythm.stages.sources import forward, template
from tests import position_files as files
from tests.helpers import cleaned

PLACES = np.array([[-0.041, -0.062, 0.043], [0.035, 0.022, 0.041]])
AS_THEY_ARE = {"bad_channel_ratio": None, "bad_segment_ratio": None, "for_sources": True}


@pytest.fixture(scope="module")
def sparse(anatomy):
    """Every fifteenth grid point, and all those near the planted sources."""
    points = template.grid_points(anatomy.grid)
    near = np.linalg.norm(points[:, None] - PLACES, axis=2).min(axis=1) < 0.024
    kept = near | (np.arange(len(points)) % 15 == 0)
    return replace(anatomy, grid=template.discrete_sources(points[kept]))


@pytest.fixture(scope="module")
def eeg(anatomy):
    info = files.cap_info(files.WORN)
    return files.blocks_from(np.random.default_rng(0), info, anatomy, PLACES, {"eeg": 1e-5})


@pytest.fixture(scope="module")
def solutions():
    """Most kinds come to the same positions."""
    return {}


@pytest.mark.slow
@pytest.mark.parametrize("kind", files.KINDS)
def test_each_kind_of_position_file(tmp_path, sparse, eeg, solutions, kind):
    write, montage, warning = files.KINDS[kind]
    with pytest.warns(EigenrhythmWarning, match=warning) if warning else nullcontext():
        result = cleaned(write(tmp_path, eeg), montage=montage, **AS_THEY_ARE)
    key = (*result.info.ch_names, *files.positions_of(result.info).round(5).ravel())
    if key not in solutions:
        solutions[key] = forward.make_forward(result.info, sparse)
    assert files.errors_mm(result, sparse, PLACES, solutions[key]).max() < 15


def test_fieldtrips_planar_gradiometers(real_data, tmp_path, sparse, rng):
    real = real_data / "formats/fieldtrip/neuromag306_raw_v7.mat"
    result = cleaned(files.planted_in_fieldtrip(rng, real, tmp_path, sparse, PLACES), **AS_THEY_ARE)
    assert set(result.signal.ch_types) == {"mag", "grad"}
    assert files.errors_mm(result, sparse, PLACES).max() < 15
