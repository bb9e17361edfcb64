"""Writers of ordinary recordings, in formats that MNE reads but cannot write."""

import struct
from dataclasses import dataclass

import numpy as np
import scipy.io

from eigenrhythm.stages.simulate.signals import pink_noise
from tests.helpers import rhythm_in_noise

NAMES = ["Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "O1", "O2"]
RATE = 160


def microvolts(seed=0, seconds=12, count=12):
    """EEG against one electrode, whose own signal all channels share."""
    rng = np.random.default_rng(seed)
    own = rhythm_in_noise(rng, count, seconds, RATE)
    return 15 * (own + pink_noise(rng, RATE, (1, own.shape[1])))


@dataclass
class Trace:
    label: str
    values: np.ndarray
    unit: str = "uV"
    rate: int = RATE
    filters: str = ""


def traces(values, names=NAMES, **fields):
    return [Trace(name, row, **fields) for name, row in zip(names, values, strict=True)]


def write_edf(path, signals, texts=None, kind=""):
    """In records of 1 s. `texts` holds each record's annotation bytes."""
    count = len(signals[0].values) // signals[0].rate
    columns, blocks = [], []
    for each in signals:
        top = float(f"{1.1 * np.abs(each.values).max() or 1:.2g}")
        limits = (f"{-top:.2g}", f"{top:.2g}", -32000, 32000)
        columns.append((each.label, "", each.unit, *limits, each.filters, each.rate, ""))
        digits = np.round(each.values / top * 32000).astype("<i2")
        blocks.append(digits.reshape(count, -1).view(np.uint8))
    if texts:
        columns.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, "", 40, ""))
        blocks.append(np.array([list(text.ljust(80, b"\0")) for text in texts], np.uint8))
    fixed = (0, "X X X X", "X", "01.01.20", "00.00.00", 256 * (len(columns) + 1), kind, count, 1)
    fields = [*zip((*fixed, len(columns)), (8, 80, 80, 8, 8, 8, 44, 8, 8, 4), strict=True)]
    for place, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(column[place], width) for column in columns]
    header = "".join(str(value).ljust(width) for value, width in fields)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(header.encode("latin-1") + np.hstack(blocks).tobytes())
    return path


def write_set(path, values, names=NAMES, joins=(), reference="common", **others):
    """`values` are channels x times, or epochs x channels x times. `joins` are samples."""
    path.parent.mkdir(parents=True, exist_ok=True)
    values.swapaxes(-1, -2).astype("<f4").tofile(path.with_suffix(".fdt"))
    events = [("boundary", sample + 0.5, 0.0) for sample in joins]
    fields = {
        "data": path.with_suffix(".fdt").name,
        "nbchan": len(names),
        "pnts": values.shape[-1],
        "trials": len(values) if values.ndim == 3 else 1,
        "srate": float(RATE),
        "xmin": 0.0,
        "xmax": (values.shape[-1] - 1) / RATE,
        "ref": reference,
        "chanlocs": np.array([(name,) for name in names], [("labels", object)]),
        "event": np.array(events, [(f, object) for f in ("type", "latency", "duration")]),
        "epoch": [],
    }
    scipy.io.savemat(path, {"EEG": fields | others}, appendmat=False)
    return path


def write_brainvision(path, values, markers=(), text=None):
    """A marker is a line of the marker file. `text` is the layout and the data of a text export."""
    path.parent.mkdir(parents=True, exist_ok=True)
    binary = (
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32"
    )
    layout, data = (
        (text[0], text[1].encode()) if text else (binary, values.T.astype("<f4").tobytes())
    )
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nNumberOfChannels={len(NAMES)}\n"
        f"SamplingInterval={1e6 / RATE}\n{layout}\n[Channel Infos]\n"
        + "".join(f"Ch{n}={name},,1,µV\n" for n, name in enumerate(NAMES, 1)),
        "cp1252",
    )
    path.with_suffix(".eeg").write_bytes(data)
    lines = (f"Mk{n}={line}\n" for n, line in enumerate(["New Segment,,1,1,0", *markers], 1))
    path.with_suffix(".vmrk").write_text("[Marker Infos]\n" + "".join(lines))
    return path


def write_cnt(path, digits, count=0):
    """One digit is a microvolt. The samples are as wide as their dtype."""
    body, header = digits.T.tobytes(), bytearray(900)
    struct.pack_into("<H4xH", header, 370, len(NAMES), RATE)
    struct.pack_into("<i", header, 864, count)
    struct.pack_into("<i4xi", header, 886, 900 + 75 * len(NAMES) + len(body), 1)
    for number, name in enumerate(NAMES):
        place = (np.cos(number) * (number + 2), np.sin(number) * (number + 2))
        header += struct.pack("<19s2f32xf8xf", name.encode(), *place, 204.8, 1.0)
    path.write_bytes(header + body + struct.pack("<Bii", 2, 0, 0))
    return path


def in_bids(root, ending=".set", kind="eeg", **sidecars):
    """The place of a recording, with sidecars given as channels_tsv="..."."""
    folder = root / "sub-01" / kind
    folder.mkdir(parents=True, exist_ok=True)
    (root / "dataset_description.json").write_text('{"Name": "x", "BIDSVersion": "1.8.0"}')
    for name, text in sidecars.items():
        (folder / f"sub-01_task-rest_{name.replace('_', '.')}").write_text(text)
    return folder / f"sub-01_task-rest_{kind}{ending}"


def tsv(*rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)
