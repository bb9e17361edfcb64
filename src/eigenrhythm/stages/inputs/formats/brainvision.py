"""BrainVision's header, data and markers. MNE is given a copy of the header in standard form."""

import re
import tempfile
from collections import Counter
from pathlib import Path

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.core.text import decoded, number_in
from eigenrhythm.stages.inputs.formats.companion import named_file
from eigenrhythm.stages.inputs.formats.pieces import truncated
from eigenrhythm.stages.inputs.stated import state
from eigenrhythm.stages.inputs.units import volts_in

_STANDARD_UNITS = {1.0: "V", 1e-3: "mV", 1e-6: "\xb5V", 1e-9: "nV"}


def read_brainvision(path: Path) -> mne.io.BaseRaw:
    header = decoded(path.read_bytes())[0]
    if "FREQUENCY" in _field(header, "DataType"):
        raise DataError(f"{path.name} holds spectra. Export the time courses that they came from.")
    if not (written := _field(header, "DataFile")):
        raise DataError(f"{path.name} could not be read (it names no DataFile). Export it again.")
    if not (data := named_file(path, "DataFile", written)):
        raise DataError(f"{path.name} has its data in {written}, which is missing. Add that file.")
    section = header.partition("[Channel Infos]")[2].partition("\n[")[0]
    # Each is a number, a name, a reference, a resolution and a unit.
    entries = [[n, *f"{e},,,".split(",")[:4]] for n, e in re.findall(r"(?m)^Ch(\d+)=(.*)", section)]
    entries.sort(key=lambda entry: int(entry[0]))
    units = [volts_in(entry[4].strip() or "uV") for entry in entries]
    standard = (
        f"Ch{number}={name},,{step},{_STANDARD_UNITS.get(unit or 0, spelling)}"
        for (number, name, _, step, spelling), unit in zip(entries, units, strict=True)
    )
    header = header.replace(section, "\n".join(["", *standard, ""]))
    raw = _open(path, re.sub("(?m)^Codepage=.*", "Codepage=UTF-8", header), data, len(entries))
    state(raw, units=units, reference=Counter(e[2] for e in entries).most_common(1)[0][0])
    written = _field(header, "MarkerFile")
    if markers := named_file(path, "MarkerFile", written or f"{path.stem}.vmrk"):
        _annotate(raw, decoded(markers.read_bytes())[0])
    elif written:
        warn(f"Its marker file {written} is missing, and with it any events and bad intervals.")
    return raw


def _field(header: str, name: str) -> str:
    return found[1].strip() if (found := re.search(rf"(?mi)^{name}\s*=(.*)", header)) else ""


def _open(path: Path, header: str, data: Path, count: int) -> mne.io.BaseRaw:
    overrides = {"data_fname": data.absolute(), "marker_fname": False}
    is_text = _field(header, "DataFormat") == "ASCII"
    with tempfile.TemporaryDirectory() as folder:
        if is_text:
            _from_text(data, header, count).astype("<f4").tofile(binary := Path(folder, "a.eeg"))
            overrides |= {"data_fname": binary, "data_format": "BINARY"}
            overrides |= {"binary_format": "IEEE_FLOAT_32", "data_orientation": "MULTIPLEXED"}
        elif data.stat().st_size % (2 * count):
            raise truncated(path, "its data end within a sample")
        (copy := Path(folder, "a.vhdr")).write_text(header, "utf-8")
        raw = mne.io.read_raw_brainvision(
            copy, overrides=overrides, preload=is_text, verbose="warning"
        )
    if (promised := number_in(_field(header, "DataPoints"))) > raw.n_times:
        raise truncated(path, f"it holds {raw.n_times} of {promised:.0f} samples")
    return raw


def _from_text(data: Path, header: str, count: int) -> Array:
    """Times x channels."""
    lines, columns = (int(_field(header, name) or 0) for name in ("SkipLines", "SkipColumns"))
    # A comma is a decimal mark, or else it parts values.
    comma = "." if _field(header, "DecimalSymbol") == "," else " "
    rows = decoded(data.read_bytes())[0].replace(",", comma).strip("\n").split("\n")[lines:]
    is_wide = _field(header, "DataOrientation") == "VECTORIZED"
    # Counted from the end, since the skipped column of names may hold spaces.
    width = min(len(row.split()) for row in rows[:count]) - columns if is_wide else count
    if is_wide and len({len(row.split()) for row in rows}) > 1:
        width = int(_field(header, "DataPoints") or width)
    try:
        values = np.array([np.array(row.split()[-width:], float) for row in rows])
    except ValueError:
        values = np.empty((0, 0))
    if values.shape[0 if is_wide else 1] != count:
        raise DataError(
            f"{data.name} does not hold {count} channels of numbers, all of one length, as its "
            "header says. Export it again, as binary data."
        )
    return values.T if is_wide else values


def _annotate(raw: mne.io.BaseRaw, text: str) -> None:
    """Named as MNE names them, as Stimulus/S  1, but with the channel that a marker is for."""
    marks = []
    for line in re.findall(r"(?m)^Mk\d+=(.*)", text):
        kind, label, position, length, channel = f"{line},,,,".split(",")[:5]
        own = [name for n, name in enumerate(raw.ch_names, 1) if n == number_in(channel)]
        if kind != "New Segment" or int(position) > 1:
            text = f"{kind}/{label}".replace("\\1", ",")
            marks.append((int(position) - 1, int(length) if length.isdigit() else 0, text, own))
    if marks:
        starts, lengths, texts, channels = zip(*marks, strict=True)
        onsets, durations = np.array([starts, lengths]) / raw.info["sfreq"]
        raw.set_annotations(mne.Annotations(onsets, durations, texts, ch_names=channels))
