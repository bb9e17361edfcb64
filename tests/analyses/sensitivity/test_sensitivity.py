import pytest

from eigenrhythm.analyses.sensitivity.workflow import plan as sensitivity
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from tests.helpers import write_study


def study_of(folder, **settings):
    (folder / "a_raw.fif").touch()
    rows = [{"subject": "a", "path": "a_raw.fif"}]
    return Study(load_config([write_study(folder, rows, **settings)]))


def test_it_is_off_by_default(tmp_path):
    assert "sensitivity" not in study_of(tmp_path).analyses


def test_each_variant_reads_its_own_signal(tmp_path):
    sweep = {"orders": [12, 8, 8], "sfreqs": [62.5], "orthogonalization": True}
    study = study_of(tmp_path, sensitivity=sweep, preprocess={"lowpass": 45})
    signals = {
        name: sensitivity.signal_of(study, {"recording": "a", "variant": name})
        for name in sensitivity.variants(study.config)
    }
    assert signals == {
        "order8rate62p5": "a_desc-rate62p5_signal.nc",
        "order12rate62p5": "a_desc-rate62p5_signal.nc",
        "order8rate120": "a_desc-orthogonal_signal.nc",
        "order12rate120parcels": "a_desc-parcels_signal.nc",
    }
    wildcards = {"recording": "sub-a/sub-a", "rate": "rate62p5"}
    steps = study.settings("sensitivity_signal", wildcards)["steps"]
    assert list(steps) == ["clean", "forward", "parcellate", "orthogonalize"]
    assert steps["clean"]["cleaning"] == study.cleaning | {"sfreq": 62.5, "lowpass": None}


@pytest.mark.parametrize(
    ("sweep", "others", "message"),
    [
        ({"orders": [8]}, {"methods": ["oca"]}, "Add sse to methods"),
        ({"orthogonalization": True}, {"space": "channels"}, "needs space: sources"),
        ({"orders": [12], "sfreqs": [120]}, {}, "only the main order and rate"),
        ({"orders": [50], "sfreqs": [40]}, {}, "order 50 at 40 Hz"),
        ({"orders": [201]}, {}, "at most 200"),
        ({"sfreqs": [20]}, {"sse": {"band": [13, 30]}}, "must be above 26 Hz"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused_at_once(tmp_path, sweep, others, message):
    with pytest.raises(ConfigError, match=message):
        study_of(tmp_path, sensitivity=sweep, **others)
