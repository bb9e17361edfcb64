"""From a Raw to a filtered, resampled Signal of good channels and good segments."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.filters import resample_and_filter
from eigenrhythm.core.mvar import seconds_needed
from eigenrhythm.core.passband import with_measured_edges
from eigenrhythm.core.signal import MEG_TYPES, Array, Signal
from eigenrhythm.stages.cleaning import physiology, system
from eigenrhythm.stages.cleaning.good_time import MIN_SEGMENT_SECONDS, GoodTime
from eigenrhythm.stages.cleaning.inspection import Edges, inspect
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs import header, masks
from eigenrhythm.stages.inputs.blocks import Blocks


@dataclass(frozen=True)
class Cleaned:
    signal: Signal
    info: mne.Info  # of the signal's channels, and of any MEG reference channels
    ranks: dict[str, int]
    recorded_seconds: float
    bad_channels: dict[str, str]  # name: reason
    bad_seconds: dict[str, float]  # reason: time lost
    notes: list[str]
    facts: dict[str, Any] = field(default_factory=dict)  # for `comparison`


def clean(raw: mne.io.BaseRaw, settings: CleanSettings, blocks: Blocks | None = None) -> Cleaned:
    """`raw` must be loaded, and is changed in place to save memory. With `blocks`, the signal
    holds those of every condition, and the account of time is of the wanted one."""
    sfreq = raw.info["sfreq"]
    blocks = blocks or Blocks.whole(raw.n_times, sfreq)
    seen = inspect(raw, settings)
    types = seen.types
    require_rate(sfreq, settings.sfreq)
    _require_length(raw, types, settings.sfreq)
    for name, factor in seen.scales.items():
        raw[name, :] = factor * raw.get_data([name])
    raw.info.pop("temp", None)
    raw, corrections = system.correct_meg(raw, settings)
    info, notes = raw.info.copy(), seen.notes + corrections
    bad_channels = unusable_channels(info, types, settings.for_sources) | seen.unusable
    if others := {*MEG_TYPES, "eeg"}.intersection(info.get_channel_types()) - set(types):
        notes.append(f"Channels of type {', '.join(sorted(others))} were not analysed.")
    names = [
        n for n, kind in zip(info.ch_names, info.get_channel_types(), strict=True) if kind in types
    ]
    names = _without(names, bad_channels)
    time = GoodTime(*masks.annotated(raw), blocks)
    data = raw.get_data(names)

    dead_channels, dead = masks.find_dead(data, sfreq, time.good)
    bad_channels |= dict.fromkeys(np.array(names)[dead_channels].tolist(), "flat or missing")
    time.exclude(dead, "flat or missing")
    rows = {name: row for row, name in enumerate(names)}

    def filtered(span: tuple[int, int], chosen: list[str]) -> Array:
        return _filter(data[:, slice(*span)], [rows[name] for name in chosen], sfreq, settings)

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
        # Each condition has its own usual amplitude: deep sleep is no artefact of waking.
        conditions = blocks.conditions[np.array(spans)[windows[:, 0], 0]]
        for own in (conditions == each for each in np.unique(conditions)):
            outlying = masks.outlying_windows(amplitudes[own][:, kept], settings.bad_segment_ratio)
            time.exclude_windows(windows[own][outlying], spans, settings.sfreq)
    # A segment that held an artefact is filtered afresh, so that the artefact cannot ring into it.
    done, spans = dict(zip(spans, segments, strict=True)), time.spans()
    segments = [done.pop(span)[kept] if span in done else filtered(span, names) for span in spans]

    info = _output_info(info, names, settings)
    signal = _project(segments, np.array(spans)[:, 0] / sfreq, info, names)
    signal = replace(signal, sfreq=settings.sfreq, recorded_sfreq=float(sfreq))
    if settings.eyes_and_heart:
        signal, note = _without_eyes_and_heart(signal, info, raw, spans, settings)
        notes.append(note)
    if settings.reject:
        before, signal = blocks.own_seconds(signal), masks.within_limits(signal, settings.reject)[0]
        lost = before - blocks.own_seconds(signal)
        time.lost |= {"over the peak-to-peak limit": lost} if lost else {}
    ranks = _ranks(signal, info, settings.rank)
    recorded, usable = blocks.seconds, blocks.own_seconds(signal)
    if usable < 0.5 * recorded:
        warn(f"Only {usable:.0f} s of {recorded:.0f} s are usable. Look at the recording.")
    signal = replace(_with_edges(signal, seen.filters, settings), rank=sum(ranks.values()))
    return Cleaned(signal, info, ranks, recorded, bad_channels, time.lost, notes, seen.facts)


def require_rate(recorded: float, wanted: float) -> None:
    if recorded < 0.999 * wanted:
        raise DataError(
            f"It was sampled at {recorded:g} Hz. Resampling up to {wanted:g} Hz would leave part "
            f"of the spectrum empty and distort the model. Set preprocess.sfreq to {recorded:g}."
        )


def _require_length(raw: mne.io.BaseRaw, types: list[str], sfreq: float) -> None:
    if (seconds := raw.n_times / raw.info["sfreq"]) < MIN_SEGMENT_SECONDS:
        count = sum(kind in types for kind in raw.get_channel_types())
        needed = seconds_needed(count, 12, round(2 * sfreq), sfreq)
        raise DataError(
            f"It lasts {seconds:.2g} s, which is too short to model: at the default order, its "
            f"{count} channels need at least {needed:g} s. Use a longer recording."
        )


def _filter(data: Array, rows: list[int], sfreq: float, settings: CleanSettings) -> Array:
    edges = (settings.highpass, settings.lowpass)
    return resample_and_filter(data, rows, sfreq, settings.sfreq, edges, settings.notch)


def _without_eyes_and_heart(
    signal: Signal,
    info: mne.Info,
    raw: mne.io.BaseRaw,
    spans: list[tuple[int, int]],
    settings: CleanSettings,
) -> tuple[Signal, str]:
    """Projectors are added to `info`, so that the forward model is projected too."""
    if strangers := set(signal.ch_types) - {*MEG_TYPES, "eeg"}:
        raise DataError(
            f"preprocess.eyes_and_heart needs MEG or EEG, not {', '.join(strangers)}. Remove it."
        )
    rows = mne.pick_types(raw.info, eog=True, ecg=True).tolist()
    monitors = {raw.ch_names[row]: raw.get_channel_types([row])[0] for row in rows}
    traces = np.empty((0, signal.data.shape[1]))
    if rows:
        pieces = (raw.get_data(rows, *span) for span in spans)
        every = list(range(len(rows)))
        traces = np.hstack([_filter(each, every, raw.info["sfreq"], settings) for each in pieces])
    monitored = physiology.monitored_raw(signal, info, monitors, np.nan_to_num(traces))
    if settings.eyes_and_heart == "ica":
        data, note = physiology.without_ica_artefacts(monitored, signal)
        return replace(signal, data=data), note
    projectors, note = physiology.ssp_projectors(monitored)
    info["projs"].extend(projectors)
    return replace(signal, data=_projector(info, len(signal.ch_names)) @ signal.data), note


def _projector(info: mne.Info, count: int) -> Array:
    """For the first `count` channels; reference channels follow them."""
    info = mne.pick_info(info, list(range(count)), verbose="error")
    identity = mne.io.RawArray(np.eye(count), info, verbose="error")
    return np.asarray(identity.apply_proj(verbose="error").get_data())


def unusable_channels(info: mne.Info, types: list[str], for_sources: bool) -> dict[str, str]:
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


def _project(segments: list[Array], onsets: Array, info: mne.Info, names: list[str]) -> Signal:
    info = mne.pick_info(info, list(range(len(names))), verbose="error")
    signal = header.signal_from(segments, onsets, info)
    data = _projector(info, len(names)) @ signal.data if info["projs"] else signal.data
    return replace(signal, data=data)


def _with_edges(signal: Signal, filters: dict[str, Edges], settings: CleanSettings) -> Signal:
    """The narrower of our own filters and the file's, as far as the data bear those out."""

    def narrowed(highpass: float | None, lowpass: float | None) -> Edges:
        below = [edge for edge in (lowpass, settings.lowpass) if edge and edge < settings.sfreq / 2]
        return max(highpass or 0, settings.highpass or 0) or None, min(below, default=None)

    in_header = (signal.highpass, signal.lowpass)
    edges = {name: narrowed(*filters.get(name, in_header)) for name in signal.ch_names}
    usual = Counter(edges.values()).most_common(1)[0][0]
    if others := [name for name in edges if edges[name] != usual]:
        warn(
            f"The file says that {', '.join(others)} had other filters than the rest, so their "
            "spectra differ. To leave them out, give them the role other in "
            "preprocess.channel_roles."
        )
    signal = with_measured_edges(replace(signal, highpass=usual[0], lowpass=usual[1]))
    highpass, lowpass = narrowed(signal.highpass, signal.lowpass)
    return replace(signal, highpass=highpass, lowpass=lowpass)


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
