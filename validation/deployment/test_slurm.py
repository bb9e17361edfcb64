"""Studies on a real cluster of one node, with a job cancelled on the way."""

import os
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from tests.helpers import group_tables, wait_until
from validation.deployment.cluster import running_cluster

PROMPT = ("--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "3")


def test_the_cluster_gives_the_workstations_tables(demo_tables, tmp_path, tmp_path_factory):
    submissions = run_on_cluster(["demo", tmp_path], tmp_path_factory.mktemp("slurm"))
    assert submissions < len(list(tmp_path.glob("logs/sub-*/*.log")))
    assert group_tables(tmp_path) == demo_tables


def test_a_small_study_on_the_cluster(small, tmp_path_factory):
    config, check = small
    run_on_cluster(["run", config], tmp_path_factory.mktemp("slurm"))
    check()


def run_on_cluster(arguments, state):
    if os.getuid() or not shutil.which("slurmctld"):
        pytest.fail("This needs root, and: apt-get install slurm-wlm munge", pytrace=False)
    words = [sys.executable, "-m", "eigenrhythm", *arguments, "--profile", "slurm", *PROMPT]
    with (
        running_cluster(state) as (environment, slurm),
        subprocess.Popen(words, env=environment) as run,
    ):

        def jobs(state):
            rows = slurm("squeue", "-h", "-t", state, "-o", "%i %m %l %k").splitlines()
            return [row.split() for row in rows]

        try:
            running = wait_until(
                lambda: [job for job in jobs("running") if job[3].startswith("rule_clean")], 1800
            )
            number, memory, limit, name = running[0]
            slurm("scancel", number)
            assert run.wait() == 0
        finally:
            run.terminate()
        done = jobs("completed")
    print(f"\n{len(done)} submissions:", Counter(job[3].partition("_wildcards")[0] for job in done))
    [(_, more_memory, longer, _)] = [job for job in done if job[3] == name]
    print(f"cancelled with {memory} and {limit}; retried with {more_memory} and {longer}")
    assert int(more_memory.rstrip("M")) == 2 * int(memory.rstrip("M"))
    assert int(longer.partition(":")[0]) == 2 * int(limit.partition(":")[0])
    return len(done)
