"""What every workflow job does around its step: threads, a log, provenance, warnings and errors."""

import json
import os
import shutil
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from eigenrhythm.core import shared_work, user_cache
from eigenrhythm.core.errors import DataError, EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.files import set_provenance
from eigenrhythm.core.memory import peak_megabytes
from eigenrhythm.core.privacy import without_names
from eigenrhythm.core.version import __version__
from eigenrhythm.pipeline import paths, user_files, written
from eigenrhythm.pipeline.order import Files
from eigenrhythm.pipeline.provenance import describe

FAILURE_MARK = "FAILED: "
UNUSABLE_MARK = "UNUSABLE: "  # the fault lies in one recording's data
UNUSABLE_CODE = 2  # with which such a job exits
DISK_FULL = "The disk is full. Free some space, and run the same command again."
_NEARLY_FULL = 1e6  # bytes


@dataclass
class Job:
    input: Any  # named paths, as the rule gives them
    output: Any
    settings: dict[str, Any]
    threads: int = 1
    warnings: list[str] = field(default_factory=list)
    private: Sequence[str] = ()  # the user's files and folders

    def without_names(self, message: str) -> str:
        """For a message that is stored with the results."""
        return without_names(message, self.private) if self.private else message


@dataclass
class Order:
    """A job, with all else that the process which does it must know."""

    job: Job
    step: str  # module:function of the step's `work`, as text because libraries read the
    # environment as they load
    rule: str
    code: str  # the checksum of all that the step runs
    seed: int
    stem: str  # of its recording or session; "" in a group step
    log: str
    folder: str  # of all results
    outputs: list[str]  # as Snakemake knows them
    users_files: list[str]  # among its inputs
    users_paths: list[str]  # among its settings
    mark: str  # stands for the content of `users_files`

    @property
    def recording(self) -> str:
        return Path(self.stem).name

    @property
    def subject(self) -> str:
        return f"{self.recording} (step {self.rule})" if self.recording else f"Step {self.rule}"

    def __call__(self) -> int:
        try:
            with (
                open(self.log, "w", encoding="utf-8", buffering=1) as log,
                redirect_stdout(log),
            ):
                return self._do()
        except OSError as error:  # the log itself could not be written
            print(f"Error: {self.subject}: {_disk_trouble(error, self.log)}", file=sys.stderr)
            return 1

    def _do(self) -> int:
        print(f"eigenrhythm {__version__}: {self.subject}")
        warnings.showwarning = self._note
        started = time.monotonic()
        try:
            step = resolve_name(self.step)
            imported = time.process_time()
            self._with_records(step)
        except Exception as error:
            unusable = bool(self.recording) and isinstance(error, DataError)
            self.fail(_explanation(error, self.log), UNUSABLE_MARK if unusable else FAILURE_MARK)
            return UNUSABLE_CODE if unusable else 1
        print(f"CPU time after imports: {time.process_time() - imported:.2f} s")
        print(f"Finished in {time.monotonic() - started:.1f} s, using {peak_megabytes():.0f} MB")
        return 0

    def _with_records(self, step: Callable[[Job], None]) -> None:
        output, job = Path(self.folder), self.job
        name = written.job_name(output, self.log)
        with (
            user_files.reading(self.users_files, user_files.record_of(output, name), self.mark),
            written.writing(output, name, self.rule, self.stem, self.outputs),
        ):
            origin = describe(self.rule, self.code, job.settings, self.seed, vars(job.input))
            set_provenance(origin, self.users_paths)
            step(job)

    def fail(self, cause: str, mark: str = FAILURE_MARK) -> None:
        print(f"Error: {self.subject}: {cause}", file=sys.stderr)
        with suppress(OSError), open(self.log, "a", encoding="utf-8") as log:
            print(f"{mark}{self.subject}: {cause}", file=log)

    def _note(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        print(f"{category.__name__}: {message}")
        if issubclass(category, EigenrhythmWarning):
            self.job.warnings.append(self.job.without_names(str(message)))
            print(f"Warning: {self.subject}: {message}", file=sys.stderr)


def run(text: str, log: str, threads: str) -> int:
    """Does the job that `WrittenOrder` describes, and gives its exit code."""
    os.environ.update(job_environment())
    return _read(text, log, threads)()


def report_killed(text: str, log: str, threads: str) -> int:
    _read(text, log, threads).fail(
        "It was killed, most likely for lack of memory. Run with fewer cores, or on a larger "
        "machine."
    )
    return 1


def _read(text: str, log: str, threads: str) -> Order:
    order = json.loads(text)
    outputs = [
        f for own in order["output"].values() for f in ([own] if isinstance(own, str) else own)
    ]
    files = _as_named(order.pop("input")), _as_named(order.pop("output"))
    private = [*order["users_files"], *order["users_paths"]]
    job = Job(*files, order.pop("settings"), int(threads), private=private)
    return Order(job, log=log, outputs=outputs, **order)


def _as_named(files: dict[str, Any]) -> Files:
    """With each folder in place of the file that stands for it."""

    def named(own: Any) -> Any:
        return own.removesuffix(written.COMPLETE) if isinstance(own, str) else list(map(named, own))

    return Files(**{name: named(own) for name, own in files.items()})


def job_environment() -> dict[str, str]:
    cache = Path(paths.CACHE).absolute()
    cache.mkdir(parents=True, exist_ok=True)
    return {
        # One BLAS thread: jobs share the cores, and more threads would round differently.
        **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")},
        shared_work.FOLDER: str(Path(paths.SHARED_WORK).absolute()),
        "MPLBACKEND": "agg",
        "MPLCONFIGDIR": str(cache),
        "_MNE_FAKE_HOME_DIR": str(cache),  # MNE locks its settings file even to read it
        user_cache.SPARE: str(cache),
        "MNE_USE_NUMBA": "false",  # compiling its kernels for each study costs what they save
        "HDF5_USE_FILE_LOCKING": "FALSE",  # each file has one writer; locks fail on shared disks
    }


def disk_is_full(path: str | Path) -> bool:
    existing = next(each for each in (Path(path), *Path(path).absolute().parents) if each.exists())
    return shutil.disk_usage(existing).free < _NEARLY_FULL


def _disk_trouble(error: Exception, log: str) -> str:
    if disk_is_full(log) or "No space left" in str(error):
        return DISK_FULL
    return f"{error}. Check the disk's space and permissions, and run the same command again."


def _explanation(error: Exception, log: str) -> str:
    if isinstance(error, EigenrhythmError):
        return " ".join(str(error).split())
    traceback.print_exception(error, file=sys.stdout)
    if isinstance(error, MemoryError):
        return "It ran out of memory. Run with fewer cores, or on a larger machine."
    if isinstance(error, OSError):
        return _disk_trouble(error, log)
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return f"Unexpected error ({cause}). Please report it with {Path(log).absolute()}."
