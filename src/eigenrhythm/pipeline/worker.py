"""A process of the warm pool. It does one job at a time, until one fails or leaves it too large.

So a step may keep what it has loaded for the next, but must never change what it keeps.
"""

import gc
import os
import signal
import socket
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from eigenrhythm.core.memory import peak_megabytes
from eigenrhythm.pipeline.handover import ACCEPTED
from eigenrhythm.pipeline.job import UNUSABLE_CODE

_MOST_KEPT_MB = 900  # all libraries together take about 500
# Looking for garbage after the usual 700 new objects slows every import. Old objects are looked at
# sooner to make up for that, or a step's finished figures would pile up.
_COLLECT_AFTER = 50_000, 1, 1


def _serve(server: socket.socket) -> None:
    gc.set_threshold(*_COLLECT_AFTER)
    while links := socket.recv_fds(server, 1, 1)[1]:
        with socket.socket(fileno=links[0]) as link:
            code = _do(link)
            goes_on = code in (0, UNUSABLE_CODE) and _is_small_again()
            if goes_on:  # said first, or the job that follows this one would find no idle worker
                server.sendall(b"i")
            with suppress(OSError):  # the job has been cancelled at its very end
                link.sendall(bytes([code]))
        if not goes_on:
            return


def _do(link: socket.socket) -> int:
    for theirs, ours in zip(socket.recv_fds(link, 1, 2)[1], (1, 2), strict=True):
        os.dup2(theirs, ours)
        os.close(theirs)
    link.sendall(ACCEPTED)
    if not (message := link.makefile("rb").readline()).endswith(b"\n"):  # it was cancelled
        return 1
    (function, *arguments), done = message.decode()[:-1].split("\0"), threading.Event()
    threading.Thread(target=_end_with, args=[link.dup(), done], daemon=True).start()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with warnings.catch_warnings():  # entering forgets which warnings have been shown
            pass
        return int(resolve_name(function)(*arguments))
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        done.set()
        sys.stdout.flush()
        sys.stderr.flush()


def _end_with(link: socket.socket, done: threading.Event) -> None:
    """A job that is cancelled must not go on to write its outputs."""
    with link, suppress(OSError):
        link.recv(1)
    if not done.is_set():
        os._exit(1)


def _is_small_again() -> bool:
    gc.collect()
    gc.freeze()  # what is left are modules and their caches, which need not be searched again
    with suppress(OSError):  # elsewhere than on Linux, the peak of all its jobs decides
        Path("/proc/self/clear_refs").write_text("5")
    return peak_megabytes() < _MOST_KEPT_MB


if __name__ == "__main__":
    try:
        _serve(socket.socket(fileno=int(sys.argv[1])))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)  # whoever waits for its job sees the end of the line, and says so
