"""Recording systems' own formats: companion files, joins between trials, and truncation."""

import re
from pathlib import Path

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.recording_files import bti_files, kit_files
from eigenrhythm.core.signal import Array
from eigenrhythm.preprocess.formats.pieces import from_epochs, mark_joins

_CTF_TRIAL_LENGTH = 1288  # its place in the .res4 file


def truncated(path: Path, detail: str) -> DataError:
    return DataError(f"{path.name} is truncated: {detail}. Copy or export it again.")


def read_fif(path: Path) -> mne.io.BaseRaw:
    if re.search(r"epo(-\d+)?\.fif(\.gz)?$", path.name):
        return from_epochs(mne.read_epochs(path, proj=False, verbose="warning"))
    return mne.io.read_raw_fif(path, allow_maxshield="yes", verbose="warning")


def read_eeglab(path: Path) -> mne.io.BaseRaw:
    try:
        return mne.io.read_raw_eeglab(path, verbose="warning")
    except TypeError:  # how MNE says that the file holds trials
        return from_epochs(mne.read_epochs_eeglab(path, verbose="warning"))


def read_kit(path: Path) -> mne.io.BaseRaw:
    files = kit_files(path)
    if 0 < len(files) < 3:
        warn(f"Of its mrk, elp and hsp files only {' and '.join(files)} exist, so none was used.")
    return mne.io.read_raw_kit(path, **(files if len(files) == 3 else {}), verbose="warning")


def read_bti(path: Path) -> mne.io.BaseRaw:
    files = bti_files(path)
    shape = files.get("head_shape")
    return mne.io.read_raw_bti(path, files["config"], shape, verbose="warning")


def mend(raw: mne.io.BaseRaw, path: Path) -> None:
    """Marks the gaps that MNE reads across, and refuses the truncation that it reads through."""
    match path.suffix.lower():
        case ".ds":
            mark_joins(raw, _ctf_gaps(raw, path))
        case ".edf" | ".bdf":
            mark_joins(raw, _edf_gaps(raw, path))
        # MNE reads zeros past the end of a KIT file.
        case ".sqd" | ".con" if not raw.get_data(start=raw.n_times - 1).any():
            raise truncated(path, "its last samples are missing")
        case ".vhdr":
            _require_whole_brainvision(raw, path)


def _ctf_gaps(raw: mne.io.BaseRaw, path: Path) -> Array:
    """Continuous recordings are stored as trials too; the system's clock tells them apart."""
    length = int(np.fromfile(next(path.glob("*.res4")), ">i4", 1, offset=_CTF_TRIAL_LENGTH)[0])
    starts = np.arange(length, raw.n_times, length)
    if not (clocks := [name for name in raw.ch_names if name.startswith("SCLK")]):
        return starts
    steps = np.array([np.diff(raw.get_data(clocks[:1], at - 1, at + 1))[0, 0] for at in starts])
    return np.asarray(starts[np.abs(steps * raw.info["sfreq"] - 1) > 0.5])


def _edf_gaps(raw: mne.io.BaseRaw, path: Path) -> Array:
    with path.open("rb") as file:
        fixed = file.read(256).decode("latin-1").replace("\0", " ")
        n_signals = int(fixed[252:])
        signals = file.read(256 * n_signals).decode("latin-1").replace("\0", " ")
    promised, seconds, sfreq = int(fixed[236:244]), float(fixed[244:252]), raw.info["sfreq"]
    held = round(raw.n_times / sfreq / seconds)
    if held < promised:
        raise truncated(path, f"it holds {held} of the {promised} records that its header promises")
    if fixed[195:197] != "+D":
        return np.array([])
    # Each record of a discontinuous file opens its first annotation signal with its own time.
    width = 3 if path.suffix.lower() == ".bdf" else 2
    sizes = [width * int(signals[216 * n_signals + 8 * i :][:8]) for i in range(n_signals)]
    start = sum(sizes[: signals.index("DF Annotations") // 16])
    records = np.memmap(path, np.uint8, "r", 256 * (n_signals + 1), (held, sum(sizes)))
    times = [float(bytes(record[start : start + 32]).partition(b"\x14")[0]) for record in records]
    gaps = np.flatnonzero(np.abs(np.diff(times) - seconds) > 0.5 / sfreq) + 1
    if len(gaps) and len(raw.annotations):
        raise DataError(
            f"{path.name} has both gaps and annotations, which MNE would misplace. Export each "
            "continuous part as a run of its own."
        )
    return np.asarray(gaps * round(seconds * sfreq))


def _require_whole_brainvision(raw: mne.io.BaseRaw, path: Path) -> None:
    header = path.read_text(encoding="latin-1")
    promised = re.search(r"^DataPoints=(\d+)", header, re.M)
    if promised and int(promised[1]) > raw.n_times:
        raise truncated(path, f"it holds {raw.n_times} of {promised[1]} samples")
    size = Path(raw.filenames[0]).stat().st_size
    if "DataFormat=BINARY" in header and size % (
        2 * len(re.findall(r"^Ch\d+=[^,]*,", _channels(header), re.M))
    ):
        raise truncated(path, "its data end within a sample")


def _channels(header: str) -> str:
    return header.partition("[Channel Infos]")[2].partition("\n[")[0]
