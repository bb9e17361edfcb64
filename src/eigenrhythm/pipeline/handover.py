"""What a job's own process does: it hands its order to the warm server, or else does the work.

A study starts this hundreds of times, so it imports as little as it can.
"""

import os
import socket
import sys

ADDRESS, OWNER = "EIGENRHYTHM_WARM_ADDRESS", "EIGENRHYTHM_WARM_OWNER"
ACCEPTED = b"a"


class KilledError(Exception):
    """The process that did the work ended without a word."""


def owner() -> str:
    """Differs in a cluster's job, even on this machine, and in another environment."""
    return f"{socket.gethostname()} {os.getsid(0)} {sys.prefix} {os.getcwd()}"


def delegate(function: str, *arguments: str) -> int | None:
    """The exit code that `module:function` gives, or None if no server took the call."""
    if os.environ.get(OWNER) != owner():
        return None
    with socket.socket(socket.AF_UNIX) as link:
        try:
            link.connect(os.environ[ADDRESS])
            socket.send_fds(link, [b"e"], [sys.stdout.fileno(), sys.stderr.fileno()])
            link.sendall("\0".join([function, *arguments]).encode() + b"\n")
            if link.recv(1) != ACCEPTED:
                return None
        except OSError:
            return None
        if not (code := link.recv(1)):
            raise KilledError
        return code[0]


def main() -> int:
    """The order is a line of JSON on the standard input. The arguments are the log and threads."""
    arguments = (sys.stdin.read().strip(), *sys.argv[1:])
    try:
        code = delegate("eigenrhythm.pipeline.job:run", *arguments) if sys.argv[2] == "1" else None
    except KilledError:
        from eigenrhythm.pipeline.job import report_killed

        return report_killed(*arguments)
    if code is None:
        from eigenrhythm.pipeline.job import run

        return run(*arguments)
    return code
