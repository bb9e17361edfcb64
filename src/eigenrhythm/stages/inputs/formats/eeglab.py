"""EEGLAB's data sets, with what their users marked for rejection and did not remove."""

import re
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np
import scipy.io

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs.formats.companion import named_file
from eigenrhythm.stages.inputs.formats.pieces import from_epochs, mark_bad
from eigenrhythm.stages.inputs.stated import note, state

Fields = dict[str, Any]

_EPOCH_MARKS = re.compile("(ica)?rej(manual|thresh|const|jp|kurt|freq|global)")
_FOR_MNE = (
    "data",
    "nbchan",
    "pnts",
    "trials",
    "srate",
    "xmin",
    "xmax",
    "chanlocs",
    "event",
    "epoch",
)
_BESIDE_DATA = ("ref", "reject", "icaweights", "icasphere", "icawinv", "icachansind")


def is_data_set(variable: Any) -> bool:
    return isinstance(variable, dict) and {"data", "srate", "nbchan", "pnts", "chanlocs"} <= set(
        variable
    )


def read_set(path: Path) -> mne.io.BaseRaw:
    from pymatreader import read_mat

    fields = read_mat(path, ["EEG", *_FOR_MNE, *_BESIDE_DATA])
    return read_eeglab(path, fields.get("EEG", fields))


def read_eeglab(path: Path, fields: Fields) -> mne.io.BaseRaw:
    if not is_data_set(fields) or np.size(fields["srate"]) > 1:
        raise DataError(f"{path.name} does not hold one EEGLAB data set. Save each by itself.")
    raw = _open(path, fields)
    if "-99" in raw.annotations.description:  # a boundary, where the events' types are numbers
        raw.annotations.rename({"-99": "boundary"}, verbose="error")
    state(raw, units=[1e-6] * len(raw.ch_names), reference=_reference(fields))
    marks = fields["reject"] if isinstance(fields.get("reject"), dict) else {}
    _mark_epochs(raw, marks, int(fields.get("trials", 1)))
    _mark_channels(raw, fields)
    if len(flagged := np.flatnonzero(_flags(marks.get("gcompreject", [])))):
        _subtract_components(raw, fields, flagged)
    return raw


def _open(path: Path, fields: Fields) -> mne.io.BaseRaw:
    """MNE takes only a .set that names its data rightly, so it is given a copy of any other."""
    data, is_usual = fields["data"], path.suffix == ".set"
    if isinstance(data, str) and not data.lower().endswith(".set"):
        if not (file := named_file(path, "EEG.data", data)):
            raise DataError(f"{path.name} has its data in {data}, which is missing. Add that file.")
        if not (is_usual := is_usual and file.name == data and file.suffix == ".fdt"):
            shape = [int(fields.get(name, 1)) for name in ("nbchan", "pnts", "trials")]
            data = np.fromfile(file, "<f4").reshape(shape, order="F")
    with tempfile.TemporaryDirectory() as folder:
        if not is_usual:
            own = {name: _as_cells(fields[name]) for name in _FOR_MNE if name in fields}
            path = Path(folder, "copy.set")
            scipy.io.savemat(path, {"EEG": own | {"data": data}}, long_field_names=True)
        if int(fields.get("trials", 1)) > 1:
            return from_epochs(mne.read_epochs_eeglab(path, verbose="warning"))
        return mne.io.read_raw_eeglab(path, preload=not is_usual, verbose="warning")


def _as_cells(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_cells(each) for name, each in value.items()}
    if isinstance(value, list):
        return np.fromiter(map(_as_cells, value), object, len(value))
    return [] if value is None else value


def _of_channels(fields: Fields, name: str) -> list[Any]:
    channels = fields.get("chanlocs")
    values = channels.get(name) if isinstance(channels, dict) else None
    return list(values) if isinstance(values, list | np.ndarray) else []


def _reference(fields: Fields) -> str:
    """The set says only "common" where each channel names the electrode."""
    texts = [fields.get("ref"), *_of_channels(fields, "ref")[:1]]
    return next((text for text in texts if isinstance(text, str) and text != "common"), "")


def _flags(value: Any) -> Array:
    return np.asarray(np.nan_to_num(np.ravel([] if value is None else value).astype(float)) > 0)


def _mark_epochs(raw: mne.io.BaseRaw, marks: Fields, count: int) -> None:
    marked = np.zeros(count, bool)
    for name in filter(_EPOCH_MARKS.fullmatch, marks if count > 1 else ()):
        if len(flags := _flags(marks[name])) == count:
            marked |= flags
        elif flags.any():
            raise DataError(
                f"Its EEG.reject.{name} marks {len(flags)} epochs, and it has {count}, so "
                "which are bad is unknown. Mark them again in EEGLAB, or clear the marks."
            )
    mark_bad(raw, (np.flatnonzero(marked)[:, None] + [0, 1]) * (raw.n_times // count))
    if marked.any():
        note(
            raw, f"{marked.sum()} of its {count} epochs are marked as rejected, and were left out."
        )


def _mark_channels(raw: mne.io.BaseRaw, fields: Fields) -> None:
    by_flag = [_flags(each).any() for each in _of_channels(fields, "badchan")]
    by_status = [str(each).lower() == "bad" for each in _of_channels(fields, "status")]
    rows = {row for flags in (by_flag, by_status) for row in np.flatnonzero(flags)}
    raw.info["bads"] = [raw.ch_names[row] for row in sorted(rows)]


def _subtract_components(raw: mne.io.BaseRaw, fields: Fields, flagged: Array) -> None:
    weights, sphere, mixing = (
        np.atleast_2d(np.asarray(fields.get(name, []), float))
        for name in ("icaweights", "icasphere", "icawinv")
    )
    if not weights.size:  # the marks have outlived their components
        return
    rows = np.ravel(fields.get("icachansind", [])).astype(int) - 1
    rows = rows if len(rows) else np.arange(len(raw.ch_names))
    unmixing = weights @ sphere if sphere.size else weights
    if len(_flags(fields["reject"]["gcompreject"])) != len(unmixing) or unmixing.shape[1] != len(
        rows
    ):
        raise DataError(
            "Its EEG.reject.gcompreject flags components, but does not match its ICA weights and "
            "channels. Remove the components in EEGLAB, or clear the flags."
        )
    mixing = mixing if mixing.shape == unmixing.T.shape else np.linalg.pinv(unmixing)
    data = raw.load_data(verbose="error").get_data(rows)
    raw[rows, :] = data - mixing[:, flagged] @ (unmixing[flagged] @ data)
    numbers = ", ".join(map(str, flagged + 1))
    note(raw, f"EEGLAB's component(s) {numbers} are flagged for rejection, and were subtracted.")
