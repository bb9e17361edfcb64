"""A pool of processes that do one local job after another.

Importing libraries and loading fonts, caps and compiled code takes longer than most steps. So
Snakemake starts one server, a job's script hands it the work, and the server passes that on to an
idle worker or to a new one. A job that cannot reach the server does the work itself.
"""

import atexit
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from eigenrhythm.pipeline.handover import ADDRESS, OWNER, owner

SWITCH = "EIGENRHYTHM_WARM"  # 0 turns the server off
_WORKER = "eigenrhythm.pipeline.worker"
_IDLE_SECONDS = 60  # with no job begun or ended, after which idle workers give their memory back
# glibc then keeps freed arrays for the next ones. Fresh pages cost more than much of the work.
_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}


def start(environment: dict[str, str]) -> None:
    """The server ends when this process does, however that happens, and ends its workers."""
    if os.environ.get(SWITCH) == "0" or os.environ.get(OWNER) == owner():
        return
    with socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="eigenrhythm-")  # which only this user can enter
        try:
            listener.bind(address := f"{folder}/socket")
        except OSError:  # as when the folder's name is too long for a socket
            os.rmdir(folder)
            return
        listener.listen()
        path = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        environment = _MEMORY | os.environ | environment | path
        server = _launch(__name__, listener, subprocess.PIPE, environment)
    atexit.register(server.communicate)
    os.environ.update({ADDRESS: address, OWNER: owner()})


def _launch(
    module: str, line: socket.socket, stdin: int, environment: dict[str, str] | None = None
) -> "subprocess.Popen[bytes]":
    words = [sys.executable, "-P", "-m", module, str(line.fileno())]
    return subprocess.Popen(words, stdin=stdin, pass_fds=[line.fileno()], env=environment)


class _Pool:
    """A worker is known by our end of its line. It writes there when it is free again."""

    def __init__(self) -> None:
        self.workers: dict[socket.socket, subprocess.Popen[bytes]] = {}
        self.idle: list[socket.socket] = []

    def give(self, link: socket.socket) -> None:
        if self.idle:
            line = self.idle.pop()
        else:
            line, theirs = socket.socketpair()
            with theirs:
                self.workers[line] = _launch(_WORKER, theirs, subprocess.DEVNULL)
        with suppress(OSError):  # it has just been killed, and the job does its own work
            socket.send_fds(line, [b"j"], [link.fileno()])

    def hear(self, line: socket.socket) -> None:
        with suppress(OSError):
            if line.recv(1):
                return self.idle.append(line)
        self.end([line])

    def end(self, lines: list[socket.socket]) -> None:
        self.idle = [line for line in self.idle if line not in lines]
        for line in lines:
            (worker := self.workers.pop(line)).kill()
            worker.wait()
            line.close()


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    folder, pool = Path(listener.getsockname()).parent, _Pool()
    try:
        while True:
            ready = select.select([sys.stdin, listener, *pool.workers], [], [], _IDLE_SECONDS)[0]
            if sys.stdin in ready:
                return
            for line in pool.workers.keys() & ready:
                pool.hear(line)
            if listener in ready:
                with listener.accept()[0] as link:
                    pool.give(link)
            elif not ready:
                pool.end(pool.idle)
    finally:
        pool.end(list(pool.workers))
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
