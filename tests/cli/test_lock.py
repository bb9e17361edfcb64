import errno
import os
import socket

import pytest

from eigenrhythm import EigenrhythmError
from eigenrhythm.cli import lock


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(lock, "_PATIENCE", 0)


def left_by(output, holder):
    (output / ".snakemake/locks").mkdir(parents=True)
    (stale := output / ".snakemake/locks/0.output.lock").write_text("report.html")
    (output / ".snakemake/eigenrhythm.lock").write_text(holder)
    return stale


def test_a_second_run_is_told_of_the_first(tmp_path):
    with (
        lock.claimed(tmp_path),
        pytest.raises(EigenrhythmError, match=f"process {os.getpid()} on"),
        lock.claimed(tmp_path),
    ):
        pass


def test_the_lock_of_our_own_dead_run_is_cleared(tmp_path):
    stale = left_by(tmp_path, f"{socket.gethostname()} 1")
    with lock.claimed(tmp_path):
        assert not stale.exists()


@pytest.mark.parametrize("holder", ["", "another-node 1"], ids=["plain snakemake", "elsewhere"])
def test_a_lock_that_may_be_live_is_kept(tmp_path, holder):
    stale = left_by(tmp_path, holder)
    with pytest.raises(EigenrhythmError, match="add --unlock"), lock.claimed(tmp_path):
        pass
    assert stale.exists()


def test_nothing_is_cleared_on_a_disk_without_locks(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "no locks")

    monkeypatch.setattr(lock.fcntl, "flock", refuse)
    left_by(tmp_path, f"{socket.gethostname()} 1")
    with pytest.raises(EigenrhythmError, match="add --unlock"), lock.claimed(tmp_path):
        pass
