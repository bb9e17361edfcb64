"""The pool that does local jobs, driven from a process of its own as Snakemake drives it."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

WORK = r"""
import os, sys, time, warnings
from pathlib import Path

state = []

def visit():
    warnings.warn("Once in each job.")
    state.append(1)
    print("visit", len(state))
    return 0

def who(code="0"):
    os.write(1, b"%d\n" % os.getpid())
    return int(code)

def hoard():
    state.append(b"x" * 1_000_000_000)
    return who()

def borrow():
    len(b"x" * 1_000_000_000)
    return who()

def meet(name):
    Path(name).touch()
    while not (Path("a").exists() and Path("b").exists()):
        time.sleep(0.01)
    return who()

def die():
    os.kill(os.getpid(), 9)

def linger():
    Path("pid").write_text(str(os.getpid()))
    time.sleep(120)
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "work.py").write_text(WORK)
    start = "import os; from eigenrhythm.pipeline import warm; warm.start({})\n"
    start += "from eigenrhythm.pipeline.handover import call, idle_worker\n"
    start += "delegate = lambda *words: call(idle_worker(), *words)\n"
    return lambda text: subprocess.Popen(
        [sys.executable, "-c", f"import sys; sys.path.append({str(tmp_path)!r})\n{start}{text}"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def test_a_worker_keeps_what_it_has_loaded_and_warns_each_job_anew(script):
    printed, _ = script("print([delegate('work:visit') for _ in range(3)])").communicate()
    assert "visit 3" in printed
    assert printed.count("UserWarning: Once in each job.") == 3


@pytest.mark.parametrize(
    ("call", "stays"),
    [
        ("'work:who', '2'", True),
        ("'work:who', '1'", False),
        ("'work:borrow'", True),
        ("'work:hoard'", False),
    ],
)
def test_a_worker_that_failed_or_stays_large_is_replaced(script, call, stays):
    first, second = script(f"delegate({call}); delegate('work:who')").communicate()[0].split()
    assert (first == second) == stays


def test_jobs_that_come_together_run_together(script):
    text = "from concurrent.futures import ThreadPoolExecutor as Pool\n"
    text += "list(Pool(2).map(delegate, ['work:meet'] * 2, 'ab'))"
    assert len(set(script(text).communicate(timeout=60)[0].split())) == 2


def test_a_job_in_another_session_does_its_own_work(script):
    assert script("os.setsid(); print(idle_worker())").communicate()[0] == "None\n"


def test_a_killed_job_is_noticed(script):
    assert (
        script("print(delegate('work:die'), delegate('work:visit'))")
        .communicate()[0]
        .endswith("None 0\n")
    )


def test_work_ends_with_whoever_asked_for_it(script, tmp_path):
    with script("delegate('work:linger')") as asker:
        pid = wait_until(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text())
        assert Path("/proc", pid).exists()
        asker.kill()
    wait_until(lambda: not Path("/proc", pid).exists(), 60)
