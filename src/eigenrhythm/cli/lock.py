"""One run at a time in an output folder, and picking up after one that was killed."""

import fcntl
import os
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.files import PARTIAL
from eigenrhythm.study.snakemake_internals import LOCKS

_CLAIM = ".snakemake/eigenrhythm.lock"
_PATIENCE = 3.0  # seconds, for a run that was just killed to be gone
UNLOCK = "If nothing is running there, add --unlock once, and then run the same command again."


@contextmanager
def claimed(output: Path) -> Iterator[None]:
    """Snakemake's locks outlive a killed run. The system frees ours, so we can tell a stale one.

    The file names the run that holds it, and is empty once that has ended in good order.
    """
    (output / _CLAIM).parent.mkdir(parents=True, exist_ok=True)
    with (output / _CLAIM).open("a+", encoding="utf-8") as claim:
        certain = _acquire(claim, output)
        # On some shared disks, a lock is seen only by the machine that took it.
        if certain and _holder(claim)[0] == socket.gethostname():
            _clear_remains(output)
        elif _is_locked(output):
            raise EigenrhythmError(
                f"{output} is locked by another run, or one that was killed. {UNLOCK}"
            )
        claim.truncate(0)
        print(socket.gethostname(), os.getpid(), file=claim, flush=True)
        try:
            yield
        finally:
            if not _is_locked(output):
                claim.truncate(0)


def _acquire(claim: TextIO, output: Path) -> bool:
    """False on a disk without locks."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            if time.monotonic() > deadline:
                host, process = _holder(claim)
                raise EigenrhythmError(
                    f"Another run (process {process} on {host}) is working in {output}. Wait for "
                    "it, or stop it."
                ) from None
            time.sleep(0.1)
        except OSError:
            return False


def _holder(claim: TextIO) -> tuple[str, str]:
    claim.seek(0)
    host, _, process = claim.read().strip().partition(" ")
    return host, process


def _is_locked(output: Path) -> bool:
    return any((output / LOCKS).glob("*.lock"))


def _clear_remains(output: Path) -> None:
    shutil.rmtree(output / LOCKS, ignore_errors=True)
    for file in output.rglob(f"{PARTIAL}[0-9]*"):
        if file.is_file():
            file.unlink()
