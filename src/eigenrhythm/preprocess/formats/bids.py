"""A raw recording of a BIDS data set, with what its sidecars say."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import mne


def read_bids(path: Path) -> mne.io.BaseRaw:
    import mne_bids

    extra = {"allow_maxshield": "yes"} if path.suffix == ".fif" else None
    with _without_lock_files():
        location = mne_bids.get_bids_path_from_fname(path, check=False, verbose="error")
        return mne_bids.read_raw_bids(location, extra, verbose="warning")


@contextmanager
def _without_lock_files() -> Iterator[None]:
    """Where it can import filelock, MNE-BIDS writes a lock beside each sidecar that it reads."""
    loaded = sys.modules.get("filelock")
    sys.modules["filelock"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["filelock"]
        if loaded:
            sys.modules["filelock"] = loaded
