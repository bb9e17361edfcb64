"""Recording systems' own formats: companion files, joins between trials, and truncation."""

import re
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.recording_files import bti_files, kit_files
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs.formats.pieces import from_epochs, mark_joins, truncated
from eigenrhythm.stages.inputs.stated import state
from eigenrhythm.stages.inputs.units import volts_in

_CTF_TRIAL_LENGTH = 1288  # its place in the .res4 file


def read_eeglab(path: Path) -> mne.io.BaseRaw:
    try:
        raw = mne.io.read_raw_eeglab(path, verbose="warning")
    except TypeError:  # how MNE says that the file holds trials
        raw = from_epochs(mne.read_epochs_eeglab(path, verbose="warning"))
    if "-99" in raw.annotations.description:  # a boundary, where the events' types are numbers
        raw.annotations.rename({"-99": "boundary"}, verbose="error")
    state(raw, reference=_eeglab_reference(path))
    return raw


def _eeglab_reference(path: Path) -> str:
    """The set says only "common" where each channel names the electrode."""
    from pymatreader import read_mat

    fields = read_mat(path, ["EEG", "ref", "chanlocs"])
    fields = fields.get("EEG", fields)
    channels = fields.get("chanlocs")
    each = channels.get("ref", []) if isinstance(channels, dict) else []
    texts = [fields.get("ref"), *(each[:1] if isinstance(each, list) else [])]
    return next((text for text in texts if isinstance(text, str) and text != "common"), "")


def read_brainvision(path: Path) -> mne.io.BaseRaw:
    raw, content = mne.io.read_raw_brainvision(path, verbose="warning"), path.read_bytes()
    header = content.decode("latin-1")
    section = header.partition("[Channel Infos]")[2].partition("\n[")[0]
    # Each is a name, a reference, a resolution and a unit.
    entries = [f"{e},,,".split(",") for e in re.findall(r"^Ch\d+=(.*?)\r?$", section, re.M)]
    promised = re.search(r"^DataPoints=(\d+)", header, re.M)
    if promised and int(promised[1]) > raw.n_times:
        raise truncated(path, f"it holds {raw.n_times} of {promised[1]} samples")
    if "DataFormat=BINARY" in header and Path(raw.filenames[0]).stat().st_size % (2 * len(entries)):
        raise truncated(path, "its data end within a sample")
    if len(entries) == len(raw.ch_names):
        _mend_units(raw, [entry[3].strip() for entry in entries])
    state(raw, reference=Counter(entry[1] for entry in entries).most_common(1)[0][0])
    return raw


def _mend_units(raw: mne.io.BaseRaw, spellings: list[str]) -> None:
    """MNE leaves a channel unscaled, and types it as misc, if it does not know the spelling."""
    units = [volts_in(spelling or "uV") for spelling in spellings]
    for row, (unit, spelling) in enumerate(zip(units, spellings, strict=True)):
        if unit and not re.fullmatch("((\xc2?\xb5|[umn])?V)?", spelling):
            raw.load_data(verbose="error")
            raw[row, :] = unit * raw.get_data([row])
            raw.set_channel_types({raw.ch_names[row]: "eeg"}, on_unit_change="ignore")
    state(raw, units=units)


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
    mark_joins(raw, _ctf_gaps(raw, path))
    return raw


def _ctf_gaps(raw: mne.io.BaseRaw, path: Path) -> Array:
    """Continuous recordings are stored as trials too; the system's clock tells them apart."""
    length = int(np.fromfile(next(path.glob("*.res4")), ">i4", 1, offset=_CTF_TRIAL_LENGTH)[0])
    starts = np.arange(length, raw.n_times, length)
    if not (clocks := [name for name in raw.ch_names if name.startswith("SCLK")]):
        return starts
    steps = np.array([np.diff(raw.get_data(clocks[:1], at - 1, at + 1))[0, 0] for at in starts])
    return np.asarray(starts[np.abs(steps * raw.info["sfreq"] - 1) > 0.5])
