"""What the files of one session share: their bad channels and their components.

A difference between two conditions must not be one between two cleanings.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import mne
import numpy as np

from eigenrhythm.core.signal import MEG_TYPES, Signal
from eigenrhythm.stages.cleaning import blinks, decompose, faults, neighbours
from eigenrhythm.stages.cleaning.components import Components, side_by_side
from eigenrhythm.stages.cleaning.sample import Sample
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs import masks
from eigenrhythm.stages.inputs.header import rank_groups

_SHARED_CHANNELS = 0.8  # of each file's good ones; a poorer file is cleaned apart
_SENSORS = (*MEG_TYPES, "eeg")


@dataclass(frozen=True)
class Decisions:
    """For one file."""

    bad_channels: dict[str, str] = field(default_factory=dict)  # name: reason
    components: Components | None = None
    obstacle: str = ""  # why some of its sensors have no components, though they were wanted
    witness: str | None = None  # the channel in which blinks are counted
    shared_with: list[str] = field(default_factory=list)  # other files of its session
    apart_from: list[str] = field(default_factory=list)  # and those too unlike it for that


@dataclass(frozen=True)
class Session:
    decisions: dict[str, Decisions]  # by file
    # MNE's own objects, by the first of the files that share them and the kind of sensor.
    icas: dict[tuple[str, str], mne.preprocessing.ICA]


def has_sensors(types: list[str]) -> bool:
    """Parcels and intracranial channels are cleaned file by file."""
    return set(types) <= set(_SENSORS)


def decide(
    samples: Mapping[str, Sample], settings: CleanSettings, atlas_sizes: tuple[int, ...] = ()
) -> Session:
    """A test against the neighbours leaves enough channels for any of `atlas_sizes` that fitted."""
    own = {name: _own_faults(sample, settings) for name, sample in samples.items()}
    decisions, icas = dict[str, Decisions](), dict[tuple[str, str], mne.preprocessing.ICA]()
    for files in _alike(samples, own):
        bad = _shared_faults({name: samples[name] for name in files}, own, atlas_sizes)
        first = samples[files[0]]
        names = [name for name in first.names if name not in bad[files[0]]]
        monitors = set.intersection(*(set(samples[name].monitors) for name in files))
        shared = Decisions()
        if len(names) >= 2:  # or cleaning refuses the file
            pooled = _pooled(
                [samples[name].signal.pick(names + sorted(monitors)) for name in files]
            )
            shared, fitted = _components(pooled, names, first, settings)
            icas |= {(files[0], kind): ica for kind, ica in fitted.items()}
        shared = replace(shared, apart_from=sorted(set(samples) - set(files)))
        for name in files:
            others = [other for other in files if other != name]
            decisions[name] = replace(shared, bad_channels=bad[name], shared_with=others)
    return Session(decisions, icas)


_Faults = tuple[dict[str, str], dict[str, str]]  # those that must go, and those that should


def _own_faults(sample: Sample, settings: CleanSettings) -> _Faults:
    def untrusted(found: dict[str, str]) -> dict[str, str]:
        return {name: why for name, why in found.items() if name not in sample.trusted}

    signal, is_auto = sample.brain, settings.bad_channels == "auto"
    certain = untrusted(faults.off_the_scalp(signal)) if is_auto else {}
    signal = signal.pick([name for name in signal.ch_names if name not in certain])
    if settings.bad_channel_ratio:
        slow = neighbours.slow_part(signal)
        sizes = masks.window_amplitudes(list(slow.segments()), slow.sfreq)[0]
        rows = masks.outlying_channels(sizes, signal.ch_types, settings.bad_channel_ratio)
        certain |= untrusted({signal.ch_names[row]: why for row, why in rows.items()})
    if not is_auto or sample.is_bipolar:
        return certain, {}
    rest = [name for name in signal.ch_names if name not in certain]
    return certain, untrusted(faults.unlike_neighbours(signal.pick(rest)))


def _alike(samples: Mapping[str, Sample], own: Mapping[str, _Faults]) -> list[list[str]]:
    """Sets of files that have one rate and most of their good channels in common."""
    good = {name: set(each.names).difference(*own[name]) for name, each in samples.items()}
    sets: list[list[str]] = []
    for name in sorted(samples, key=lambda name: (-len(good[name]), name)):
        for files in sets:
            common = good[name].intersection(*(good[each] for each in files))
            has_one_rate = samples[name].signal.sfreq == samples[files[0]].signal.sfreq
            if has_one_rate and len(common) >= max(_SHARED_CHANNELS * len(good[files[0]]), 2):
                files.append(name)
                break
        else:
            sets.append([name])
    return [sorted(files) for files in sets]


def _shared_faults(
    samples: Mapping[str, Sample], own: Mapping[str, _Faults], atlas_sizes: tuple[int, ...]
) -> dict[str, dict[str, str]]:
    """By file. A channel that is bad in one is left out of all."""
    every = dict.fromkeys(name for each in samples.values() for name in each.names)
    where = {
        channel: file
        for file, sample in samples.items()
        for channel in every
        if channel not in sample.names or channel in own[file][0]
    }
    # Where the average reference takes a rank, one channel more than parcels is needed.
    left = len(every) - len(where) - any("eeg" in each.signal.ch_types for each in samples.values())
    spare = left - max((size for size in atlas_sizes if size <= left), default=0)
    trusted = {name for each in samples.values() for name in each.trusted}
    doubtful = {c: f for f in samples for c in own[f][1] if c not in where and c not in trusted}
    where |= dict(list(doubtful.items())[:spare])

    def reason(channel: str, file: str, other: str) -> str:
        here, there = ((own[each][1] | own[each][0]).get(channel) for each in (file, other))
        return here or f"{there or 'bad or absent'}, in {other}"

    return {
        file: sample.left_out
        | {
            channel: reason(channel, file, other)
            for channel, other in where.items()
            if channel in sample.names
        }
        for file, sample in samples.items()
    }


def _pooled(signals: list[Signal]) -> Signal:
    data, lengths, onsets = (
        np.concatenate([getattr(each, name) for each in signals], axis=-1)
        for name in ("data", "lengths", "onsets")
    )
    return replace(signals[0], data=data, lengths=lengths, onsets=onsets)


def _components(
    pooled: Signal, names: list[str], like: Sample, settings: CleanSettings
) -> tuple[Decisions, dict[str, mne.preprocessing.ICA]]:
    """MEG and EEG are decomposed apart, since each has a rank of its own."""
    brain, parts, icas, obstacle = pooled.pick(names), [], {}, ""
    monitors = pooled.pick(others) if (others := pooled.ch_names[len(names) :]) else None
    for kind, rows in rank_groups(brain.ch_types).items() if settings.wants_components else []:
        sensors = brain.pick([names[row] for row in rows])
        if (
            why := decompose.obstacle(sensors, like.is_bipolar)
        ) and settings.eyes_and_heart != "ica":
            obstacle = why
            continue
        part, icas[kind] = decompose.decompose(sensors, monitors, like.info, not why)
        parts.append(part)
    components = side_by_side(parts) if parts else None
    return Decisions({}, components, obstacle, blinks.best_witness(pooled)), icas
