import pytest

from eigenrhythm.core import lanes
from eigenrhythm.study import pace
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.costs import Size, study_cost
from tests.helpers import write_study


def test_a_machine_twice_as_slow_at_everything_gets_twice_the_time():
    seconds = pace.timings()
    doubled = {name: 2 * each for name, each in seconds.items()}
    assert pace.slowness(doubled) == pytest.approx(2 * pace.slowness(seconds))


def test_a_clock_that_did_not_tick_changes_no_estimate():
    assert pace.slowness(pace.timings() | {"products": 0.0}) == 1


@pytest.mark.parametrize(("method", "gains"), [("sse", True), ("spectrum", False)])
def test_wider_vectors_shorten_only_the_permutations(method, gains, tmp_path, monkeypatch):
    rows, costs = [{"subject": 1, "path": "a_raw.fif"}], []
    config = load_config([write_study(tmp_path, rows, methods=[method], space="channels")])
    for width in (32, 64):
        monkeypatch.setattr(lanes, "BYTES", width)
        costs.append(study_cost(config, [Size(360, 78, 78, 78 * 43_200)], None))
    (narrow, narrow_disk), (wide, wide_disk) = costs
    assert wide < narrow if gains else wide == narrow
    assert wide_disk == narrow_disk
