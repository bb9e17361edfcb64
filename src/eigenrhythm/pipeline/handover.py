"""What a job's own process does: it hands its order to a warm worker, or else does the work.

A study starts this file hundreds of times, without Python's site packages. So it imports nothing
of ours, and not even `socket`, which alone would nearly double its time.
"""

import _socket
import os
import struct
import sys

ADDRESS, OWNER = "EIGENRHYTHM_WARM_ADDRESS", "EIGENRHYTHM_WARM_OWNER"
ACCEPTED = b"a"


def owner() -> str:
    """Differs in a cluster's job, even on this machine, and in another environment."""
    return f"{os.uname().nodename} {os.getsid(0)} {sys.executable} {os.getcwd()}"


def idle_worker() -> _socket.socket | None:
    """One that now prints where this process does, or None if no server has any."""
    if os.environ.get(OWNER) != owner():
        return None
    link = _socket.socket(_socket.AF_UNIX)
    try:
        link.connect(os.environ[ADDRESS])
        link.sendmsg([b"e"], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, struct.pack("2i", 1, 2))])
        if link.recv(1) == ACCEPTED:
            return link
    except OSError:
        pass
    link.close()
    return None


def call(worker: _socket.socket, function: str, *arguments: str) -> int | None:
    """The exit code that `module:function` gives, or None if the worker was killed."""
    try:
        worker.sendall("\0".join([function, *arguments]).encode() + b"\n")
        return code[0] if (code := worker.recv(1)) else None
    except OSError:
        return None
    finally:
        worker.close()


def _main(script: str, log: str, threads: str) -> int:
    """The order is a line of JSON on the standard input, and the `script` can do it too."""
    words = [sys.executable, script, log, threads]
    if not (worker := threads == "1" and idle_worker()):
        os.execv(sys.executable, words)
    order = sys.stdin.buffer.read().strip()
    if (code := call(worker, "eigenrhythm.pipeline.job:run", order.decode(), log, threads)) is None:
        import subprocess

        return subprocess.run([*words, "killed"], input=order).returncode
    return code


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
