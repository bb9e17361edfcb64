"""A file's good time at the analysis rate. Each segment is resampled and filtered alone."""

from dataclasses import replace

import mne
import numpy as np

from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.stages.cleaning.blinks import find_blinks
from eigenrhythm.stages.cleaning.prepare import Prepared, Span
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs import header


class Reader:
    """It follows the good time as that shrinks, and filters again only what has changed."""

    def __init__(self, prepared: Prepared, settings: CleanSettings, names: list[str]) -> None:
        self._prepared, self._settings, self._names = prepared, settings, names
        self.blocks, self._done = prepared.blocks, dict[Span, Array]()

    def channels(self) -> Signal:
        signal = self._read(self._names, self._done)
        self._done = dict(zip(self._prepared.time.spans(), signal.segments(), strict=True))
        return signal

    def monitors(self) -> Signal | None:
        names = self._prepared.monitors
        return self._read(names, {}) if names else None

    def blinks(self, witness: str | None) -> Array | None:
        """None where no channel would show them."""
        return find_blinks(self._read([witness], {})) if witness else None

    def _read(self, names: list[str], done: dict[Span, Array]) -> Signal:
        asked, info, spans = self._settings, self._prepared.raw.info, self._prepared.time.spans()
        how = (asked.sfreq, (asked.highpass, asked.lowpass), asked.notch)
        segments = [
            done[s] if s in done else self._prepared.filtered(s, names, *how) for s in spans
        ]
        own = mne.pick_info(info, [info.ch_names.index(name) for name in names], verbose="error")
        signal = header.signal_from(segments, np.array(spans)[:, 0] / info["sfreq"], own)
        return replace(signal, sfreq=asked.sfreq, recorded_sfreq=float(info["sfreq"]))
