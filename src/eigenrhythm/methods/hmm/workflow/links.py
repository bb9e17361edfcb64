"""From a rhythm to the state in which it is strong."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.hmm.workflow.rhythms import ALPHA, MIN_POWER_RATIO
from eigenrhythm.pipeline.rhythms import Link, Linker, Matched, Oscillation

_MIN_SECONDS = 2.0  # both in a state and out of it
_WIDTH = 2.0  # Hz: the filter's standard deviation, which follows visits of about 0.2 s
_STRONG = 0.5  # of the power at a map's peak


@dataclass(frozen=True)
class StateLink:
    state: int | None = None
    power_ratio: float = np.nan
    p_value: float = np.nan
    why_not: str = ""


def read(files: dict[str, list[str]]) -> Linker:
    def link(matched: Matched) -> list[Link]:
        probability = read_dataset(files["states"][matched.index])["probability"].values
        return [to_state(rhythm, matched.signal, probability) for rhythm in matched.rhythms]

    return link


def to_state(rhythm: Oscillation, signal: Signal, probability: Array) -> Link:
    if not np.isfinite(probability).any():
        return Link(why_not="the recording has no states")
    course = power_course(signal, rhythm.frequency, rhythm.power)
    found = link_state(course, probability, signal.sfreq)
    chance = float(not link_state(course, probability[::-1], signal.sfreq).why_not)
    if found.why_not:
        return Link(why_not=found.why_not, chance=chance)
    columns = {"hmm_state": found.state, "hmm_power_ratio": found.power_ratio}
    return Link(columns | {"hmm_p_value": found.p_value}, chance=chance)


def power_course(signal: Signal, frequency: float, power: Array) -> Array:
    """Power about `frequency` at each sample, over the channels where the map is strong."""
    rows = np.flatnonzero(power >= _STRONG * power.max())
    width, courses = min(_WIDTH, frequency / 4), []
    for segment in signal.segments():
        data, n = segment[rows], segment.shape[1]
        # Padding of six standard deviations keeps one end from leaking into the other.
        size = fft.next_fast_len(n + int(np.ceil(signal.sfreq / width)))
        gain = np.exp(-(((fft.rfftfreq(size, 1 / signal.sfreq) - frequency) / width) ** 2) / 2)
        spectrum = fft.rfft(data - data.mean(axis=1, keepdims=True), size) * gain
        courses.append((np.abs(fft.ifft(spectrum, size)[:, :n]) ** 2).mean(axis=0))
    return np.concatenate(courses)


def shifted_correlations(course: Array, probability: Array) -> Array:
    """Shifts x states: Pearson's r with the course moved round by each number of samples."""
    both = np.column_stack([course, probability])
    spectra = fft.rfft((both - both.mean(axis=0)) / both.std(axis=0), axis=0)
    return np.asarray(fft.irfft(spectra[:, :1].conj() * spectra[:, 1:], len(both), 0) / len(both))


def link_state(course: Array, probability: Array, sfreq: float) -> StateLink:
    """`probability` is samples x states, with NaN where they were not decoded."""
    known = np.isfinite(probability).all(axis=1)
    course, probability = course[known], probability[known].astype(float)
    seconds = np.minimum(probability.sum(axis=0), (1 - probability).sum(axis=0)) / sfreq
    states = np.flatnonzero((seconds >= _MIN_SECONDS) & (np.ptp(probability, axis=0) > 0))
    if not len(states):
        return StateLink(why_not=f"no state is both on and off for {_MIN_SECONDS:g} s")
    r = shifted_correlations(course, probability[:, states])
    state, largest = int(states[r[0].argmax()]), r.max(axis=1)
    p_value, inside = float(np.mean(largest >= largest[0])), probability[:, state]
    ratio = float(np.average(course, weights=inside) / np.average(course, weights=1 - inside))
    if ratio < MIN_POWER_RATIO or p_value > ALPHA:
        found = f"{ratio:.2f} times in state {state}, p = {p_value:.2g}"
        return StateLink(why_not=f"its power follows no state (at best, {found})")
    return StateLink(state, ratio, p_value)
