"""A recording's pieces: trials as one Raw with a mark at every join, and a missing end."""

from pathlib import Path

import mne
import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs.masks import is_bad


def truncated(path: Path, detail: str) -> DataError:
    return DataError(f"{path.name} is truncated: {detail}. Copy or export it again.")


def joined(pieces: list[Array], info: mne.Info) -> mne.io.RawArray:
    raw = mne.io.RawArray(np.hstack(pieces), info, verbose="error")
    mark_joins(raw, np.cumsum([piece.shape[1] for piece in pieces])[:-1])
    return raw


def mark_joins(raw: mne.io.BaseRaw, samples: Array) -> None:
    if len(samples):
        raw.annotations.append(raw.first_time + samples / raw.info["sfreq"], 0, "EDGE join")


def mark_bad(raw: mne.io.BaseRaw, spans: Array, channels: tuple[str, ...] = ()) -> None:
    """Each row of `spans` is a first sample, and the one after the last."""
    if len(spans):
        starts, stops = raw.first_time + np.asarray(spans).T / raw.info["sfreq"]
        raw.annotations.append(starts, stops - starts, "BAD", [channels] * len(spans))


def from_epochs(epochs: mne.BaseEpochs) -> mne.io.RawArray:
    """Each epoch's event becomes an annotation, and so does any bad span within it."""
    data, sfreq = epochs.get_data(verbose="error"), epochs.info["sfreq"]
    raw = joined(list(data), epochs.info)
    names = {code: name for name, code in epochs.event_id.items()}
    if epochs.tmin <= 0 <= epochs.tmax:
        onsets = np.arange(len(data)) * data.shape[2] / sfreq - epochs.tmin
        raw.annotations.append(onsets, 0, [names[code] for code in epochs.events[:, 2]])
    if notes := epochs.annotations:
        for channels in dict.fromkeys(notes.ch_names):
            epochs.set_annotations(
                notes[np.array([own == channels for own in notes.ch_names])], verbose="error"
            )
            mark_bad(raw, _bad_spans(epochs), channels)
    return raw


def _bad_spans(epochs: mne.BaseEpochs) -> Array:
    length, sfreq = len(epochs.times), epochs.info["sfreq"]
    spans = [
        index * length + np.clip((np.array([at, at + seconds]) - epochs.tmin) * sfreq, 0, length)
        for index, notes in enumerate(epochs.get_annotations_per_epoch())
        for at, seconds, text in notes
        if is_bad(text) and seconds
    ]
    return np.round(spans)
