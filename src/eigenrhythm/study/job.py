"""What every workflow job does around its step: threads, a log, warnings and errors."""

import os
import resource
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eigenrhythm.core.errors import DataError, EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.version import __version__
from eigenrhythm.study import paths

FAILURE_MARK = "FAILED: "
UNUSABLE_MARK = "UNUSABLE: "  # the fault lies in one recording's data


@dataclass
class Job:
    input: Any  # named paths, as the rule gives them
    output: Any
    settings: dict[str, Any]
    threads: int = 1
    warnings: list[str] = field(default_factory=list)


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Import a step inside this block: libraries read the environment as they load."""
    _confine()
    settings = {k: v for k, v in snakemake.params.settings.items() if k != "version"}
    job = Job(snakemake.input, snakemake.output, settings, snakemake.threads)
    name = Path(next(iter(snakemake.wildcards), "")).name
    subject = f"{name} (step {snakemake.rule})" if name else f"Step {snakemake.rule}"
    started = time.monotonic()
    with open(snakemake.log[0], "w", encoding="utf-8", buffering=1) as log, redirect_stdout(log):
        print(f"eigenrhythm {__version__}: {subject}")

        def note(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
            print(f"{category.__name__}: {message}")
            if issubclass(category, EigenrhythmWarning):
                job.warnings.append(str(message))
                print(f"Warning: {subject}: {message}", file=sys.stderr)

        warnings.showwarning = note
        try:
            yield job
        except Exception as error:
            message = f"{subject}: {_explanation(error, snakemake.log[0])}"
            print(
                (UNUSABLE_MARK if name and isinstance(error, DataError) else FAILURE_MARK) + message
            )
            print(f"Error: {message}", file=sys.stderr)
            sys.exit(1)
        print(f"Finished in {time.monotonic() - started:.1f} s, using {_peak_megabytes():.0f} MB")


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def _confine() -> None:
    # One BLAS thread: jobs share the cores, and more threads would round differently.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    cache = Path(paths.CACHE).absolute()
    cache.mkdir(parents=True, exist_ok=True)
    os.environ.update(
        MPLBACKEND="agg",
        MPLCONFIGDIR=str(cache),
        _MNE_FAKE_HOME_DIR=str(cache),  # MNE locks its settings file even to read it
        NUMBA_CACHE_DIR=str(cache / "numba"),
        MNE_USE_NUMBA="false",  # compiling its kernels for each study costs what they save
        HDF5_USE_FILE_LOCKING="FALSE",  # each file has one writer; locks fail on shared disks
    )


def _explanation(error: Exception, log: str) -> str:
    if isinstance(error, EigenrhythmError):
        return " ".join(str(error).split())
    traceback.print_exception(error, file=sys.stdout)
    if isinstance(error, MemoryError):
        return "It ran out of memory. Run with fewer cores, or on a larger machine."
    if isinstance(error, OSError):
        return f"{error}. Check the disk's space and permissions, and run the same command again."
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return f"Unexpected error ({cause}). Please report it with {Path(log).absolute()}."
