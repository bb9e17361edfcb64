"""Independent components of one kind of sensor, by extended infomax."""

import math
from dataclasses import replace

import mne
import numpy as np

from eigenrhythm.core.filters import resample_and_filter
from eigenrhythm.core.flags import MAINS
from eigenrhythm.core.rank import estimate_rank
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows
from eigenrhythm.stages.cleaning import labels, projection
from eigenrhythm.stages.cleaning.components import MUSCLE, Components, as_courses
from eigenrhythm.stages.cleaning.density import LogCosh
from eigenrhythm.stages.inputs import masks

MIN_SENSORS, MIN_SECONDS = 12, 30.0
_MIN_COMPONENTS = 8
_MOST_COMPONENTS = {"eeg": 40, "meg": 20}
_SAMPLES_PER_WEIGHT = 20  # for each entry of the unmixing matrix
_MOST_SAMPLES = 36_000
_ITERATIONS, _TOLERANCE = 150, 1e-3
_GROSS = 5.0  # times the usual amplitude, in most sensors at once
_MUSCLE_HZ = 30.0
_LINE = 3.0  # times the power around it
_SEED = 0  # not the study's, so that another seed renumbers no component


def obstacle(signal: Signal, is_bipolar: bool) -> str:
    """Why these sensors cannot be decomposed and labelled, or nothing."""
    placed = 0 if signal.positions is None else np.isfinite(signal.positions).all(axis=1).sum()
    if len(signal.ch_names) < MIN_SENSORS:
        return f"it has fewer than {MIN_SENSORS} good channels"
    if is_bipolar and "eeg" in signal.ch_types:
        return "its channels are bipolar"
    if placed < MIN_SENSORS:
        return "its channels have no positions"
    if signal.duration < MIN_SECONDS:
        return f"its session has less than {MIN_SECONDS:g} s of data"
    if estimate_rank(signal.covariance()) <= _MIN_COMPONENTS:
        return "its channels hold too few independent signals"
    return ""


def decompose(
    signal: Signal, monitors: Signal | None, info: mne.Info, can_use_iclabel: bool = True
) -> tuple[Components, mne.preprocessing.ICA]:
    """`signal` has the MEG or the EEG of a session's sample, and `info` is one file's header."""
    kind = "eeg" if "eeg" in signal.ch_types else "meg"
    assert signal.positions is not None
    is_used = np.isfinite(signal.positions[:, 0]) | (not can_use_iclabel)
    names = np.array(signal.ch_names)[is_used].tolist()
    own = projection.output_info(info, names, average_reference=True)
    projector = np.zeros((len(is_used), len(is_used)))
    projector[np.ix_(is_used, is_used)] = projection.projector(own, len(names))
    signal = _without_mains(signal)
    projected = replace(signal, data=projector @ signal.data).pick(names)
    chosen = _ordinary_samples(projected)
    raw = _as_raw(projected.data[:, chosen], projected, own)
    ica = _fitted(raw, _MOST_COMPONENTS[kind])
    unmixing = _unmixing(ica, raw.info) @ projector[is_used]
    scales = np.ones(len(is_used))
    scales[is_used] = projected.unit_scales()
    projector /= scales[:, None]
    ordinary = signal.data[:, chosen]
    found = labels.label_components(
        _only(as_courses(unmixing @ signal.data, signal), chosen),
        (_mixing(unmixing, ordinary) @ projector.T)[:, is_used],
        _only(projected, chosen),
        monitors and _only(monitors, chosen),
        labels.iclabel_scores(raw, ica) if kind == "eeg" and can_use_iclabel else None,
    )
    called, probabilities, reasons = zip(*found, strict=True)
    if (is_muscle := np.array(called) == MUSCLE).any():
        fast = _filtered(signal, (min(_MUSCLE_HZ, signal.sfreq / 4), None), [])[:, chosen]
        turn = _gathering(unmixing @ ordinary, unmixing @ fast, is_muscle)
        unmixing, ica.unmixing_matrix_ = turn @ unmixing, turn @ ica.unmixing_matrix_
        ica.mixing_matrix_ = np.linalg.inv(ica.unmixing_matrix_)
    mixing = _mixing(unmixing, ordinary)
    if is_muscle.any():
        mixing[is_muscle] = _mixing(unmixing, fast)[is_muscle]
    matrices = (unmixing, mixing, mixing @ projector.T, projector)
    described = (list(called), np.array(probabilities), list(reasons))
    return Components(signal.ch_names, *matrices, *described), ica


def _mixing(unmixing: Array, data: Array) -> Array:
    """By regression, so that the reference and unplaced channels get their share of an artefact."""
    covariance = data @ data.T
    return np.asarray(np.linalg.solve(unmixing @ covariance @ unmixing.T, unmixing @ covariance))


def _gathering(courses: Array, fast: Array, is_muscle: Array) -> Array:
    """The matrix that gathers muscle into its own components.

    Steady muscle is nearly Gaussian, so ICA leaves some in the others. How much shows at the
    frequencies where it outweighs the brain. Its filter is then that of least variance.
    """
    spread = np.linalg.lstsq(fast[is_muscle].T, fast.T)[0].T
    weighted = np.linalg.solve(courses @ courses.T, spread)
    filters = np.linalg.solve(spread.T @ weighted, weighted.T)
    turn = np.eye(len(courses)) - spread @ filters
    turn[is_muscle] = filters
    return np.asarray(turn)


def _filtered(signal: Signal, edges: tuple[float | None, None], notch: list[float]) -> Array:
    rows, rate = list(range(len(signal.data))), signal.sfreq
    return np.hstack(
        [resample_and_filter(s, rows, rate, rate, edges, notch) for s in signal.segments()]
    )


def _without_mains(signal: Signal) -> Signal:
    """A line would take several components, and hide the spectra that labels rest on."""
    windows = Windows.of(signal.in_one_unit(), 1.0)
    power, notch = windows.power().mean(axis=0), []
    for hertz in (each for each in MAINS if each + 2 < signal.sfreq / 2):
        distance = np.abs(windows.frequencies - hertz)
        notch += [hertz] * bool(power[distance < 1].max() > _LINE * np.median(power[distance < 6]))
    return replace(signal, data=_filtered(signal, (None, None), notch)) if notch else signal


def _ordinary_samples(signal: Signal) -> Array:
    """Without movements and the like, each of which would take a component for itself."""
    sizes, windows = masks.window_amplitudes(list(signal.segments()), signal.sfreq)
    relative = sizes / np.maximum(np.median(sizes, axis=0), np.finfo(float).tiny)
    is_ordinary = np.quantile(relative, 0.25, axis=1) < _GROSS
    return np.repeat(is_ordinary, windows[:, 2] - windows[:, 1])


def _only(signal: Signal, chosen: Array) -> Signal:
    """Cut where samples are left out. Movements would hide a heartbeat, and what a blink is."""
    if chosen.all():
        return signal
    spans = masks.split_at(true_runs(chosen), np.cumsum(signal.lengths))
    lengths = spans[:, 1] - spans[:, 0]
    return replace(
        signal, data=signal.data[:, chosen], lengths=lengths, onsets=spans[:, 0] / signal.sfreq
    )


def _as_raw(data: Array, like: Signal, info: mne.Info) -> mne.io.RawArray:
    """With a header that holds the sensors and nothing of the person, since it gets stored."""
    bare = mne.create_info(like.ch_names, like.sfreq, like.ch_types)
    assert like.positions is not None
    if "eeg" in like.ch_types and np.isfinite(like.positions).all():
        places = dict(zip(like.ch_names, like.positions, strict=True))
        bare.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"), verbose="error")
    for channel, model in zip(bare["chs"], info["chs"], strict=False):
        channel.update(loc=model["loc"], coil_type=model["coil_type"])
    return mne.io.RawArray(data, bare, verbose="error")


def _fitted(raw: mne.io.RawArray, most: int) -> mne.preprocessing.ICA:
    supported = max(math.isqrt(raw.n_times // _SAMPLES_PER_WEIGHT), _MIN_COMPONENTS)
    ica = mne.preprocessing.ICA(
        min(estimate_rank(np.cov(raw.get_data())), supported, most),
        method="picard",
        fit_params={"ortho": False, "extended": True, "tol": _TOLERANCE},
        max_iter=_ITERATIONS,
        rng=_SEED,
    )
    stored = ica.fit_params  # its file can hold no object
    ica.fit_params = stored | {"fun": LogCosh(), "check_fun": False}
    # Signals that are nearly Gaussian never converge, and artefacts are found long before.
    with labels.quietly():
        ica.fit(raw, "all", decim=math.ceil(raw.n_times / _MOST_SAMPLES), verbose="error")
    ica.fit_params = stored
    return ica


def _unmixing(ica: mne.preprocessing.ICA, info: mne.Info) -> Array:
    """MNE subtracts a mean first, which the column of zeros takes out again."""
    probe = np.eye(info["nchan"], info["nchan"] + 1)
    courses = ica.get_sources(mne.io.RawArray(probe, info, verbose="error")).get_data()
    return np.asarray(courses[:, :-1] - courses[:, -1:])
