"""Results that several jobs of one run would each compute, such as a common cap's forward model."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from eigenrhythm.core.files import PARTIAL, atomic

if TYPE_CHECKING:
    from eigenrhythm.core.signal import Array

FOLDER = "EIGENRHYTHM_SHARED_WORK"  # the variable that names it; without one nothing is kept
_KEPT = 24  # of each kind, so that a study that shares nothing does not fill the disk
_T = TypeVar("_T")


def once(
    ending: str,
    depends_on: Any,
    compute: Callable[[], _T],
    write: Callable[[Path, _T], Any],
    read: Callable[[Path], _T],
) -> _T:
    """The job that computes it reads it back too, so that all get the same rounding."""
    if not (folder := os.environ.get(FOLDER)):
        return compute()
    from joblib import hash as checksum

    file = Path(folder, f"{checksum(depends_on, 'sha1')}{ending}")
    with suppress(OSError, ValueError):  # it is not there, or another job has just removed it
        os.utime(file)
        return read(file)
    with atomic(file) as partial:
        write(partial, compute())
        found = read(partial)
    with suppress(OSError):
        whole = (each for each in file.parent.glob(f"*{ending}") if PARTIAL not in each.name)
        for old in sorted(whole, key=os.path.getmtime)[:-_KEPT]:
            old.unlink()
    return found


def array_once(name: str, compute: Callable[..., "Array"], *arguments: Any) -> "Array":
    """The same for an array that depends on the arguments alone."""
    import numpy as np  # planning imports this file

    return once(f"-{name}.npy", arguments, lambda: compute(*arguments), np.save, np.load)
