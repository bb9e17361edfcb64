from pathlib import Path

import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.sources.ready import _compare_sensors


def test_a_forward_model_of_a_head_elsewhere_is_refused(rng):
    info = meg.helmet(rng, 120)
    moved = info.copy()
    moved["dev_head_t"]["trans"][2, 3] += 0.008
    with pytest.warns(EigenrhythmWarning, match="8 mm from"):
        _compare_sensors(moved, info, Path("a-fwd.fif"))
    moved["dev_head_t"]["trans"][2, 3] += 0.022
    with pytest.raises(EigenrhythmError, match=r"30 mm from.*made for this recording"):
        _compare_sensors(moved, info, Path("a-fwd.fif"))
