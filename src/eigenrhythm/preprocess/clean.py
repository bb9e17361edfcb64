"""From a Raw to a filtered, resampled Signal of good channels and good segments."""

from dataclasses import dataclass, replace

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import MEG_TYPES, Array, Signal
from eigenrhythm.preprocess import channels, header, masks
from eigenrhythm.preprocess.filters import resample_and_filter

_MIN_SEGMENT_SECONDS = 1.0


@dataclass(frozen=True)
class CleanSettings:
    sfreq: float
    highpass: float | None
    lowpass: float | None
    channel_types: list[str] | None
    montage: str | None
    average_reference: bool
    bad_channel_ratio: float | None
    bad_segment_ratio: float | None
    rank: int | None
    for_sources: bool


@dataclass(frozen=True)
class Cleaned:
    signal: Signal
    info: mne.Info  # of the signal's channels, and of any MEG reference channels
    ranks: dict[str, int]
    recorded_seconds: float
    bad_channels: dict[str, str]  # name: reason
    bad_seconds: dict[str, float]  # reason: time lost
    notes: list[str]


def clean(raw: mne.io.BaseRaw, settings: CleanSettings) -> Cleaned:
    """`raw` must be loaded, and is changed in place to save memory."""
    sfreq = raw.info["sfreq"]
    if sfreq < 0.999 * settings.sfreq:
        raise DataError(
            f"It was sampled at {sfreq:g} Hz. Resampling up to {settings.sfreq:g} Hz would leave "
            f"part of the spectrum empty and distort the model. Set preprocess.sfreq to {sfreq:g}."
        )
    notes = channels.infer_types(raw) + channels.normalise_eeg(raw, settings.montage)
    info = raw.info.copy()
    types = channels.choose_types(info, settings.channel_types)
    bad_channels = _unusable_channels(info, types, settings.for_sources)
    if others := {*MEG_TYPES, "eeg"}.intersection(info.get_channel_types()) - set(types):
        notes.append(f"Channels of type {', '.join(sorted(others))} were not analysed.")
    names = [
        n for n, kind in zip(info.ch_names, info.get_channel_types(), strict=True) if kind in types
    ]
    names = _without(names, bad_channels)
    time = _GoodTime(*masks.annotated(raw), sfreq)
    data = raw.get_data(names)

    dead_channels, dead = masks.find_dead(data, sfreq, time.good)
    bad_channels |= dict.fromkeys(np.array(names)[dead_channels].tolist(), "flat or missing")
    time.exclude(dead, "flat or missing")
    rows = {name: row for row, name in enumerate(names)}

    def filtered(span: tuple[int, int], chosen: list[str]) -> Array:
        edges, picks = (settings.highpass, settings.lowpass), [rows[name] for name in chosen]
        return resample_and_filter(data[:, slice(*span)], picks, sfreq, settings.sfreq, edges)

    names, spans = _without(names, bad_channels), time.spans()
    segments = [filtered(span, names) for span in spans]
    amplitudes, windows = masks.window_amplitudes(segments, settings.sfreq)
    if settings.bad_channel_ratio:
        kinds = info.get_channel_types(names)
        found = masks.outlying_channels(amplitudes, kinds, settings.bad_channel_ratio)
        bad_channels |= {names[row]: reason for row, reason in found.items()}
    kept = [name not in bad_channels for name in names]
    names = _without(names, bad_channels)
    if settings.bad_segment_ratio:
        outlying = masks.outlying_windows(amplitudes[:, kept], settings.bad_segment_ratio)
        time.exclude_windows(windows[outlying], spans, settings.sfreq)
    # A segment that held an artefact is filtered afresh, so that the artefact cannot ring into it.
    done, spans = dict(zip(spans, segments, strict=True)), time.spans()
    segments = [done.pop(span)[kept] if span in done else filtered(span, names) for span in spans]

    info = _output_info(info, names, settings)
    signal = _project(segments, np.array(spans)[:, 0] / sfreq, info, names, settings)
    ranks = _ranks(signal, info, settings.rank)
    recorded = raw.n_times / sfreq
    if signal.duration < 0.5 * recorded:
        warn(f"Only {signal.duration:.0f} s of {recorded:.0f} s are usable. Look at the recording.")
    signal = replace(signal, rank=sum(ranks.values()))
    return Cleaned(signal, info, ranks, recorded, bad_channels, time.lost, notes)


class _GoodTime:
    """One mask over the recording's samples, with an account of what was taken out and why."""

    def __init__(self, unannotated: Array, cuts: Array, sfreq: float) -> None:
        self.good, self.cuts, self.sfreq = np.ones_like(unannotated), cuts, sfreq
        self.lost: dict[str, float] = {}
        self.exclude(~unannotated, "annotated as bad")

    def exclude(self, bad: Array, reason: str) -> None:
        if count := int((self.good & bad).sum()):
            self.lost[reason] = self.lost.get(reason, 0.0) + count / self.sfreq
        self.good &= ~bad

    def exclude_windows(self, windows: Array, spans: list[tuple[int, int]], rate: float) -> None:
        bad, step = np.zeros_like(self.good), self.sfreq / rate
        for segment, start, stop in windows:
            offset, end = spans[segment]
            bad[offset + int(start * step) : min(offset + int(np.ceil(stop * step)), end)] = True
        self.exclude(bad, "high amplitude")

    def spans(self) -> list[tuple[int, int]]:
        short, spans = np.zeros_like(self.good), []
        for start, stop in masks.split_at(true_runs(self.good), self.cuts).tolist():
            if stop - start < int(_MIN_SEGMENT_SECONDS * self.sfreq):
                short[start:stop] = True
            else:
                spans.append((start, stop))
        self.exclude(short, f"in pieces under {_MIN_SEGMENT_SECONDS:g} s")
        if not spans:
            account = ", ".join(f"{time:.3g} s {reason}" for reason, time in self.lost.items())
            raise DataError(
                f"No usable data are left: {account}. Check the file and its annotations."
            )
        return spans


def _unusable_channels(info: mne.Info, types: list[str], for_sources: bool) -> dict[str, str]:
    kinds = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    bad = {name: "marked bad in the file" for name in info["bads"] if kinds[name] in types}
    if not for_sources:
        return bad
    if strangers := set(types) - {*MEG_TYPES, "eeg"}:
        raise DataError(
            f"Sources cannot be modelled from channels of type {', '.join(sorted(strangers))}. "
            "Set space: channels."
        )
    positions = zip(kinds, header.channel_positions(info), strict=True)
    placed = {name: np.isfinite(position).all() for name, position in positions}
    for kind in types:
        of_kind = [name for name in kinds if kinds[name] == kind]
        if not any(placed[name] for name in of_kind):
            raise DataError(
                f"Its {kind} channels (named {', '.join(of_kind[:3])}, ...) have no positions, "
                "which a source model needs. Set preprocess.montage to your cap's, or set "
                "space: channels."
            )
        bad |= {name: "no position" for name in of_kind if not placed[name]}
    return bad


def _without(names: list[str], bad_channels: dict[str, str]) -> list[str]:
    kept = [name for name in names if name not in bad_channels]
    if len(kept) < 2:
        reasons = "; ".join(sorted(set(bad_channels.values()))) or "none is bad"
        raise DataError(
            f"{len(kept)} usable channel(s) are left, and at least 2 are needed "
            f"({len(bad_channels)} bad: {reasons}). Check the file and preprocess.channel_types."
        )
    return kept


def _output_info(info: mne.Info, names: list[str], settings: CleanSettings) -> mne.Info:
    """The header of the cleaned channels, with projectors that have yet to be applied to them."""
    blank = mne.io.RawArray(np.zeros((info["nchan"], 1)), info, verbose="error")
    has_meg = set(info.get_channel_types(names)) & set(MEG_TYPES)
    # The forward model needs the reference channels to follow the data's compensation.
    references = mne.pick_types(info, meg=False, ref_meg=True, exclude=()) if has_meg else []
    blank.pick(names + [info.ch_names[row] for row in references], verbose="error")
    for projector in blank.info["projs"]:
        projector["active"] = False  # those in force must hold again now that channels are gone
    blank.del_proj(
        [
            i
            for i, p in enumerate(blank.info["projs"])
            if not set(p["data"]["col_names"]) & set(names)
        ]
    )
    if "eeg" in blank and (settings.average_reference or settings.for_sources):
        blank.set_eeg_reference(projection=True, ch_type="eeg", verbose="error")
    return blank.info


def _project(
    segments: list[Array], onsets: Array, info: mne.Info, names: list[str], settings: CleanSettings
) -> Signal:
    info = mne.pick_info(info, list(range(len(names))), verbose="error")
    signal = header.signal_from(segments, onsets, info)
    data = signal.data
    if info["projs"]:
        identity = mne.io.RawArray(np.eye(len(names)), info, verbose="error")
        data = identity.apply_proj(verbose="error").get_data() @ data
    lowpasses = [edge for edge in (signal.lowpass, settings.lowpass) if edge]
    return replace(
        signal,
        data=data,
        sfreq=settings.sfreq,
        highpass=max(signal.highpass or 0, settings.highpass or 0) or None,
        lowpass=min((edge for edge in lowpasses if edge < settings.sfreq / 2), default=None),
    )


def _ranks(signal: Signal, info: mne.Info, asked: int | None) -> dict[str, int]:
    ranks = header.decide_rank(signal, info)
    if asked is None:
        return ranks
    if len(ranks) > 1:
        raise DataError(
            f"preprocess.rank is one number, but {' and '.join(ranks)} each have a rank. Leave it "
            "out, or choose one with preprocess.channel_types."
        )
    ((group, found),) = ranks.items()
    if asked > found:
        raise DataError(f"preprocess.rank is {asked}, but the data's rank is {found}. Lower it.")
    return {group: asked}
