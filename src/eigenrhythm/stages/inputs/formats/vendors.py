"""Recording systems' own formats: companion files, joins between trials, and truncation."""

import re
import shutil
import tempfile
from pathlib import Path

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.recording_files import beside, bti_files, kit_files
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs.caps import scalp_names
from eigenrhythm.stages.inputs.formats.pieces import mark_bad, mark_joins, truncated
from eigenrhythm.stages.inputs.masks import is_bad
from eigenrhythm.stages.inputs.roles import retype

_CTF_TRIAL_LENGTH = 1288  # its place in the .res4 file


def read_egi(path: Path) -> mne.io.BaseRaw:
    raw = mne.io.read_raw_egi(path, preload=True, verbose="warning")
    # Files of counts state their step in microvolts. No amplifier has a step as large as this.
    if rows := [
        row for row in mne.pick_types(raw.info, eeg=True) if raw.info["chs"][row]["cal"] > 1e-4
    ]:
        raw[rows, :] = 1e-6 * raw.get_data(rows)
    starts = raw.annotations.onset[raw.annotations.description == "epoc"]  # after each pause
    mark_joins(raw, np.round(starts * raw.info["sfreq"]))
    return raw


def read_nihon_kohden(path: Path) -> mne.io.BaseRaw:
    if (header := beside(path, ".vhdr")).is_file():
        raise DataError(f"{path.name} holds BrainVision data. List {header.name} in its place.")
    raw = mne.io.read_raw_nihon(path, verbose="warning")
    # The file has no types, and a reader's guess from the letters of FZ, CZ and PZ may be wrong.
    retype(raw, dict.fromkeys(scalp_names(raw.ch_names), "eeg"))
    return raw


def read_kit(path: Path) -> mne.io.BaseRaw:
    files = kit_files(path)
    if 0 < len(files) < 3:
        warn(f"Of its mrk, elp and hsp files only {' and '.join(files)} exist, so none was used.")
    head = {kind: _kit_points(file) for kind, file in files.items()} if len(files) == 3 else {}
    raw = mne.io.read_raw_kit(path, **head, verbose="warning")
    if not raw.get_data(start=raw.n_times - 1).any():  # MNE reads zeros past the end
        raise truncated(path, "its last samples are missing")
    return raw


def _kit_points(file: Path) -> Path | Array:
    """BIDS ends every head shape in .pos, an ending by which MNE cannot tell its form."""
    if file.suffix != ".pos":
        return file
    text = file.read_text(encoding="latin-1")
    with tempfile.TemporaryDirectory() as folder:
        if not re.search(r"^%[FN]\s|^//", text, re.M):
            return 1e-3 * np.loadtxt(file, comments="%", encoding="latin-1")  # FastSCAN, in mm
        is_shape = "hsp" in file.name.lower()
        copy = Path(shutil.copyfile(file, Path(folder, "head.hsp" if is_shape else "head.elp")))
        points = np.array([p["r"] for p in mne.channels.read_dig_polhemus_isotrak(copy).dig])
    return points[3:] if is_shape else points[[1, 0, *range(2, len(points))]]  # the nasion first


def read_bti(path: Path) -> mne.io.BaseRaw:
    files = bti_files(path)
    if not files:
        raise DataError(f"{path.name} has no file config beside it, which 4D data need. Add it.")
    shape = files.get("head_shape")
    return mne.io.read_raw_bti(path, files["config"], shape, verbose="warning")


def read_ctf(path: Path) -> mne.io.BaseRaw:
    raw = mne.io.read_raw_ctf(path, verbose="warning")
    length = int(np.fromfile(next(path.glob("*.res4")), ">i4", 1, offset=_CTF_TRIAL_LENGTH)[0])
    mark_joins(raw, _ctf_gaps(raw, length))
    mark_bad(raw, (_bad_ctf_trials(path / "ClassFile.cls")[:, None] + [0, 1]) * length)
    return raw


def _ctf_gaps(raw: mne.io.BaseRaw, length: int) -> Array:
    """Continuous recordings are stored as trials too; the system's clock tells them apart."""
    starts = np.arange(length, raw.n_times, length)
    if not (clocks := [name for name in raw.ch_names if name.startswith("SCLK")]):
        return starts
    steps = np.array([np.diff(raw.get_data(clocks[:1], at - 1, at + 1))[0, 0] for at in starts])
    return np.asarray(starts[np.abs(steps * raw.info["sfreq"] - 1) > 0.5])


def _bad_ctf_trials(file: Path) -> Array:
    """Those of every class whose name starts with BAD, counted from 0."""
    classes = file.read_text("latin-1").split("NAME:")[1:] if file.is_file() else []
    lists = (each.partition("TRIAL NUMBER")[2] for each in classes if is_bad(each))
    return np.array([n for each in lists for n in each.partition("CLASS")[0].split()], int)
