"""Snakemake's command line for a study, and its process, which ends when ours does."""

import ctypes
import hashlib
import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eigenrhythm.cli.progress import Event
from eigenrhythm.core import user_cache
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.files import write_if_changed
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.pipeline import paths
from eigenrhythm.study import assembly, passes
from eigenrhythm.study.config import Config

RERUN_TRIGGERS = ("mtime", "params", "software-env")
_PR_SET_PDEATHSIG = 1
Heard = str | Event | None  # a printed line, an event, or None when a second has passed quietly


def arguments(config: Config, flags: list[str]) -> list[str]:
    # Snakemake gets the config as checked, in a file that no later run changes under its jobs.
    resolved = config.model_dump_json()
    name = f"config-{hashlib.sha256(resolved.encode()).hexdigest()[:16]}.json"
    write_if_changed(config.output / paths.CACHE / name, resolved)
    return [
        *("--snakefile", str(workflow_root() / "Snakefile")),
        *("--configfile", str(config.output / paths.CACHE / name)),
        *("--directory", str(config.output)),
        # A site's profile cannot override a flag. The user's own comes later, and does.
        *("--rerun-triggers", *RERUN_TRIGGERS),
        *with_profiles(with_whole_report(flags)),
    ]


def with_whole_report(flags: list[str]) -> list[str]:
    """To force the report is to force the recordings' pages too, which have a step of their own."""
    words, flag = list[str](), ""
    for word in flags:
        for each in word.split("=", 1) if word.startswith("--forcerun=") else [word]:
            flag = each if each.startswith("-") else flag
            is_forced = flag in ("-R", "--forcerun") and each == assembly.REPORT.name
            words += [each, assembly.PAGES.name] if is_forced else [each]
    return words


def with_profiles(flags: list[str]) -> list[str]:
    """`--profile slurm` is ours, under a profile of that name that the user may have."""
    profiles = workflow_root() / "workflow" / "profiles"
    words = [w for f in flags for w in (f.split("=", 1) if f.startswith("--profile=") else [f])]
    at = next((i for i in range(len(words)) if words[i : i + 2] == ["--profile", "slurm"]), None)
    if at is None:
        return ["--workflow-profile", str(profiles / "default"), *words]
    if not shutil.which("sbatch"):
        raise ConfigError("--profile slurm needs sbatch. Run this on the cluster's login node.")
    if not _has_own_slurm_profile():
        del words[at : at + 2]
    ours = ["--workflow-profile", "none", "--profile", str(profiles / "slurm")]
    return [*ours, *([] if _has_accounting() else ["--slurm-status-command", "squeue"]), *words]


def _has_own_slurm_profile() -> bool:
    folders = (os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "/etc/xdg")
    places = (Path("slurm"), *(Path(each, "snakemake", "slurm") for each in folders))
    return any(
        any(place.glob(f"{name}*.yaml")) for place in places for name in ("config", "profile")
    )


def _has_accounting() -> bool:
    """Without it sacct exists but fails, and Snakemake would wait for ever."""
    if not shutil.which("sacct"):
        return False
    return not subprocess.run(
        ["sacct", "--noheader", "--jobs", "1"], capture_output=True
    ).returncode


def run(
    words: list[str], output: Path, watch: Callable[[Heard], None] | None, may_ask: bool = False
) -> int:
    """With `watch`, nothing of Snakemake's log reaches the terminal. If it `may_ask`, it can end at
    once and ask for two passes."""
    reading, writing = os.pipe()
    logger = ["--logger", "eigenrhythm", "--logger-eigenrhythm-pipe", str(writing)] if watch else []
    with (
        open(writing, "wb") as their_end,
        subprocess.Popen(
            [sys.executable, "-m", "snakemake", *logger, *words],
            env=os.environ | _caches(output) | ({passes.MAY_ASK: "1"} if may_ask else {}),
            stderr=subprocess.PIPE if watch else None,
            pass_fds=[writing] if watch else [],
            encoding="utf-8",
            errors="replace",
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
        ) as snakemake,
        _stopping(snakemake),
    ):
        their_end.close()  # or the events would never end
        if watch and snakemake.stderr:
            lines = (line.rstrip("\n") for line in snakemake.stderr)
            for heard in _merged(lines, _events(reading)):
                watch(heard)
        else:
            os.close(reading)
        return snakemake.wait()


def _caches(output: Path) -> dict[str, str]:
    """Snakemake's is in the output folder. Only compiled code is shared between studies."""
    return {"XDG_CACHE_HOME": str(output / paths.CACHE), user_cache.CHOSEN: user_cache.own_cache()}


def _events(pipe: int) -> Iterator[Event]:
    with open(pipe, encoding="utf-8") as lines:
        yield from (json.loads(line) for line in lines if line.endswith("\n"))  # a kill can cut one


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextmanager
def _stopping(snakemake: subprocess.Popen[str]) -> Iterator[None]:
    """When asked to stop, let Snakemake first cancel its jobs and remove half-made files."""
    asked = []

    def stop(number: int, _: Any) -> None:
        asked.append(number)
        if number != signal.SIGINT or not _in_foreground():  # a terminal has told it too
            # In a script's background, Snakemake ignores SIGINT as we do. SIGTERM lets it finish
            # the jobs that it has begun.
            snakemake.send_signal(signal.SIGINT if signal.SIGINT in heeded else signal.SIGTERM)

    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]  # nohup
    before = {number: signal.signal(number, stop) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if asked:
        raise KeyboardInterrupt


def _in_foreground() -> bool:
    try:
        with open("/dev/tty") as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


def _merged(*sources: Iterator[Heard]) -> Iterator[Heard]:
    """In the order of their arrival, until all have ended."""
    arrived, running = queue.SimpleQueue[Heard](), len(sources)

    def pump(source: Iterator[Heard]) -> None:
        try:
            for each in source:
                arrived.put(each)
        finally:
            arrived.put(None)

    for source in sources:
        threading.Thread(target=pump, args=[source], daemon=True).start()
    while running:
        try:
            each = arrived.get(timeout=1)
            running -= each is None
        except queue.Empty:
            each = None
        yield each
