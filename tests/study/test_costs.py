import pytest

from eigenrhythm.study import pace


def test_a_machine_twice_as_slow_at_everything_gets_twice_the_time():
    seconds = pace.timings()
    doubled = {name: 2 * each for name, each in seconds.items()}
    assert pace.slowness(doubled) == pytest.approx(2 * pace.slowness(seconds))


def test_a_clock_that_did_not_tick_changes_no_estimate():
    assert pace.slowness(pace.timings() | {"products": 0.0}) == 1
