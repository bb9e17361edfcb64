"""What each component is. ICLabel proposes, and an artefact must also look like one."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain

import mne
import numpy as np
from scipy import stats

from eigenrhythm.core.bands import within
from eigenrhythm.core.flags import MAINS
from eigenrhythm.core.passband import measure_passband
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows
from eigenrhythm.stages.cleaning import blinks, heartbeats, neighbours
from eigenrhythm.stages.cleaning.components import BRAIN, CHANNEL, EYE, HEART, LINE, MUSCLE, OTHER
from eigenrhythm.stages.cleaning.faults import has_rhythm

Label = tuple[str, float, str]  # with ICLabel's probability for it, and the reason

_CLASSES = (BRAIN, MUSCLE, EYE, HEART, LINE, CHANNEL, OTHER)  # in ICLabel's order
_LABELLED_SECONDS = 120  # enough for its median spectrum
_LIKELY = 0.5
EOG_MATCH, BEAT_SHARE = 0.7, 0.2  # a correlation; a share of the variance
_FRONTAL = 2.5  # times as much of a map's energy as an even one would have near the eyes
_SLOW_SHARE = 0.6  # of an eye's power, at least, lies below 5 Hz
_HEAVY_TAILS = 3.0  # excess kurtosis
_SLOPE_BAND = (7.0, 75.0)
MUSCLE_SLOPE = -0.6  # of log power over log frequency
_STEEPEST_MUSCLE = -1.2  # where ICLabel says so
_FAST_HZ, _STEEPEST_FAST = 15.0, -1.5  # a beta rhythm falls faster than this from there on
_LOUD = 1.5
_FOCAL = 0.5  # of a muscle's map lies in the largest eighth of the sensors
_ONE_CHANNEL = 0.75  # of a map's energy


@contextmanager
def quietly() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        yield


def iclabel_scores(raw: mne.io.BaseRaw, ica: mne.preprocessing.ICA) -> Array:
    from mne_icalabel.iclabel import iclabel_label_components  # slow to load, and only for EEG

    length, data = round(10 * raw.info["sfreq"]), raw.get_data()
    every = -(-raw.n_times // round(_LABELLED_SECONDS * raw.info["sfreq"]))
    data = data[:, np.arange(raw.n_times) // length % every == 0]
    with quietly():  # it looks for the filter and the reference in the header
        shorter = mne.io.RawArray(data, raw.info)
        return np.asarray(iclabel_label_components(shorter, ica, inplace=False, backend="onnx"))


@dataclass(frozen=True)
class _Traits:
    frontal: float  # the map's energy near the eyes, over an even map's
    focal: float
    one_channel: float
    slow_share: float
    slope: float
    fast_slope: float
    loudness: float  # its fastest power where it is largest, over the usual sensor's
    size: float  # the same of all its power
    has_rhythm: bool
    blinks_per_minute: float
    kurtosis: float
    eog: float
    beat_share: float


def label_components(
    sources: Signal, pattern: Array, sensors: Signal, monitors: Signal | None, scores: Array | None
) -> list[Label]:
    """`pattern` is components x `sensors`, and `scores` are ICLabel's, if it serves."""
    unscored = np.full((len(pattern), len(_CLASSES)), np.nan)
    return [
        _label(traits, dict(zip(_CLASSES, map(float, own), strict=True)))
        for traits, own in zip(
            _traits(sources, pattern, sensors, monitors),
            unscored if scores is None else scores,
            strict=True,
        )
    ]


def _label(seen: _Traits, score: dict[str, float]) -> Label:
    is_brain, is_sudden = score[BRAIN] >= _LIKELY, seen.kurtosis >= _HEAVY_TAILS
    is_slow, is_broad = seen.slow_share >= _SLOW_SHARE, not seen.has_rhythm
    is_ocular = is_slow and seen.frontal >= _FRONTAL
    # Where a filter hides the spectrum beyond beta, only ICLabel can tell beta from muscle.
    is_flat = seen.slope > MUSCLE_SLOPE and (seen.fast_slope > _STEEPEST_FAST or not is_brain)
    is_flat &= seen.loudness >= _LOUD  # or it is the sensors' own white noise
    may_be_muscle = seen.slope > _STEEPEST_MUSCLE and seen.loudness >= _LOUD / 3
    is_lone = seen.one_channel >= _ONE_CHANNEL and (is_sudden or seen.size >= _LOUD)
    says = {label: value >= _LIKELY for label, value in score.items()}
    rules = (
        (HEART, "it follows the heartbeat", seen.beat_share >= BEAT_SHARE),
        (EYE, "it follows the EOG", seen.eog >= EOG_MATCH and seen.slow_share >= _SLOW_SHARE / 2),
        (EYE, "it holds blinks", is_ocular and seen.blinks_per_minute >= blinks.BLINKING),
        (EYE, "ICLabel", says[EYE] and seen.frontal >= _FRONTAL / 2 and (is_broad or is_sudden)),
        (EYE, "it is slow, frontal and sudden", is_ocular and is_sudden and not is_brain),
        (MUSCLE, "ICLabel", says[MUSCLE] and may_be_muscle and is_broad),
        (MUSCLE, "its spectrum does not fall", is_flat and seen.focal >= _FOCAL and is_broad),
        (CHANNEL, "ICLabel", says[CHANNEL] and seen.one_channel >= 0.5 and is_broad),
        (CHANNEL, "it lies in one channel", is_lone and is_broad),
    )
    for label, reason, holds in rules:
        if holds:
            return label, score[label], reason
    if np.isnan(score[BRAIN]):
        return OTHER, np.nan, "it is like no artefact"
    label = max((BRAIN, LINE, OTHER), key=score.__getitem__)
    is_first = score[label] == max(score.values())
    return (label, score[label], "ICLabel") if is_first else (OTHER, score[OTHER], "it is in doubt")


def _traits(
    sources: Signal, pattern: Array, sensors: Signal, monitors: Signal | None
) -> Iterator[_Traits]:
    windows = Windows.of(sources, 1.0)
    frequency, power = windows.frequencies, windows.power()
    top = min(_SLOPE_BAND[1], 0.9 * sources.sfreq / 2, measure_passband(sensors).lowpass or np.inf)
    clear = (np.abs(frequency[:, None] - MAINS) > 2.5).all(axis=1)
    sloping = within(frequency, (_SLOPE_BAND[0], top)) & clear
    fast = sloping & (frequency >= _FAST_HZ)
    fastest = within(frequency, (top / 2, top)) & clear
    of_sensors = Windows.of(sensors.in_one_unit(), 1.0).power()
    energy = pattern**2 / (pattern**2).sum(axis=1, keepdims=True)
    ranked, front = -np.sort(-energy, axis=1), _front(sensors)
    eog, beats = _eog_matches(sources, monitors), _beat_shares(sources, monitors)
    for row, own in enumerate(power):
        course = sources.pick([sources.ch_names[row]])
        yield _Traits(
            frontal=energy[row, front].sum() / max(front.mean(), 1e-9),
            focal=ranked[row, : max(len(energy.T) // 8, 2)].sum(),
            one_channel=ranked[row, 0],
            slow_share=own[frequency <= 5].sum() / own[frequency <= 30].sum(),
            slope=_slope(frequency[sloping], own[sloping]),
            fast_slope=_slope(frequency[fast], own[fast]),
            loudness=(pattern[row] ** 2).max()
            * own[fastest].sum()
            / np.median(of_sensors[:, fastest].sum(axis=1)),
            size=(pattern[row] ** 2).max() * own.sum() / np.median(of_sensors.sum(axis=1)),
            has_rhythm=has_rhythm(own[(frequency <= top) & clear]),
            blinks_per_minute=60 * len(blinks.find_blinks(course)) / sources.duration,
            kurtosis=stats.kurtosis(course.data[0]),
            eog=eog[row],
            beat_share=beats[row],
        )


def _front(sensors: Signal) -> Array:
    """The fifth that lies nearest to the eyes. Without places, none."""
    distances = blinks.from_the_eyes(sensors)
    return np.asarray(distances <= np.quantile(distances, 0.2))


def _slope(frequency: Array, power: Array) -> float:
    """Over less than an octave and a half, a beta rhythm would pass for muscle."""
    if len(frequency) < 2 or frequency[-1] < 3 * frequency[0]:
        return np.nan
    return float(np.polyfit(np.log(frequency), np.log(power), 1)[0])


def _of_type(monitors: Signal | None, kind: str) -> list[Signal]:
    if monitors is None:
        return []
    pairs = zip(monitors.ch_names, monitors.ch_types, strict=True)
    return [monitors.pick([name]) for name, own in pairs if own == kind]


def _eog_matches(sources: Signal, monitors: Signal | None) -> Array:
    """The multiple correlation with the EOG channels, below 20 Hz."""
    if not (eog := _of_type(monitors, "eog")):
        return np.zeros(len(sources.data))
    slow = neighbours.slow_part(sources).data
    known = np.vstack([neighbours.slow_part(each).data for each in eog])
    explained = np.linalg.lstsq(known.T, slow.T)[0].T @ known
    return np.asarray(np.sqrt((explained**2).sum(axis=1) / (slow**2).sum(axis=1)))


def beats_in(sources: Signal, monitors: Signal | None) -> Array | None:
    """The ECG's, or else those of the component in which they stand out most."""
    by_sharpness = np.argsort(-stats.kurtosis(sources.data, axis=1), kind="stable")
    own = (sources.pick([sources.ch_names[row]]) for row in by_sharpness)
    candidates = chain(_of_type(monitors, "ecg"), own)
    return next((b for each in candidates if (b := heartbeats.find_beats(each)) is not None), None)


def _beat_shares(sources: Signal, monitors: Signal | None) -> Array:
    if (beats := beats_in(sources, monitors)) is None:
        return np.zeros(len(sources.data))
    left = replace(sources, data=sources.data - heartbeats.beat_locked(sources, beats))
    return np.asarray(1 - left.data.var(axis=1) / sources.data.var(axis=1))
