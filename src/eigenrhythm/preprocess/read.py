"""Opening a recording."""

import warnings
from pathlib import Path

import mne

from eigenrhythm.core.errors import DataError, warn

# MNE's advice on how to name files says nothing about the data.
_HARMLESS = "does not conform to MNE naming conventions"


def read_recording(path: Path) -> mne.io.BaseRaw:
    """Anything `mne.io.read_raw` reads, loaded. The reader's warnings are passed on."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            raw = mne.io.read_raw(path, preload=True, verbose="warning")
    except MemoryError:
        raise
    except Exception as error:  # each of some thirty readers fails in its own way
        cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise DataError(
            f"{path.name} could not be read ({cause}). Check that the file is whole, that any "
            "companion files lie beside it, and that mne.io.read_raw opens it."
        ) from None
    for message in dict.fromkeys(str(w.message) for w in caught if w.category is RuntimeWarning):
        if _HARMLESS not in message:
            warn(f"The file reader warned: {' '.join(message.split())}")
    return raw
