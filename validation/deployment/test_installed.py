"""From a wheel and from a git URL to the demo's report, the first with ten kills on the way."""

import os
import signal
import subprocess

import numpy as np
import pytest

from eigenrhythm.core.resources import workflow_root
from tests.helpers import group_tables, wait_until
from validation.deployment.half_demo import assert_intermediates, half_demo
from validation.deployment.installing import OUTSIDE, install, wheel

KILLS = 10


def test_the_demo_from_a_git_url(demo_tables, tmp_path):
    program = install(f"git+file://{workflow_root()}", tmp_path / "venv")
    subprocess.run([program, "demo"], cwd=tmp_path, env=OUTSIDE, check=True)
    assert (tmp_path / "eigenrhythm-demo/report.html").exists()
    assert group_tables(tmp_path / "eigenrhythm-demo") == demo_tables


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    return install(wheel(folder), folder / "venv")


def test_half_the_demo_from_a_wheel_killed_at_random(
    program, half_demo_tables, keep_intermediates, tmp_path
):
    half_demo(output := tmp_path / "demo", keep_intermediates)
    words, rng = [program, "demo", output], np.random.default_rng()
    options = {"cwd": tmp_path, "env": OUTSIDE}
    plan = subprocess.run([*words, "-n"], capture_output=True, text=True, **options).stdout
    jobs = int(plan.rpartition("\ntotal")[2].split()[0])

    def started():
        return sum(1 for _ in output.glob("logs/**/*.log"))

    # One in each tenth of the run, so that the group steps get their share.
    for kill, count in enumerate((np.arange(KILLS) + rng.random(KILLS)) * (jobs - 6) / KILLS):
        with subprocess.Popen(words, start_new_session=True, **options) as run:
            goal = max(count, started() + 1)
            wait_until(lambda: started() >= goal or run.poll() is not None, 1800)  # noqa: B023
            try:
                run.wait(rng.uniform(0, 1))
            except subprocess.TimeoutExpired:
                # In turn: everything at once, as in a power cut; and the command alone.
                (os.kill if kill % 2 else os.killpg)(run.pid, signal.SIGKILL)
        assert run.returncode == -signal.SIGKILL
        print(f"killed with {started()} of {jobs} jobs started")
    subprocess.run(words, check=True, **options)
    assert group_tables(output) == half_demo_tables
    assert_intermediates(output, keep_intermediates)
    assert not list(output.rglob(".partial-*"))
