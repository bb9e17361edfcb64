"""Which epochs begin inside another, judged by their samples.

Events cannot tell: arrays have none, EEGLAB's do not share a clock, and those of resampled epochs
count at a rate that is no longer known. Two copies of a stretch need not be equal either, since
each epoch may have been baselined, detrended or resampled by itself. So they are compared after
whitening, which leaves rhythms and the mains no way to match by chance.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_toeplitz

from eigenrhythm.core.signal import Array

Links = dict[
    int, tuple[int, float]
]  # an epoch: the one within which it begins, and at which sample

_CHANNELS, _COMPONENTS = 32, 16  # at most
_ORDER = 6
_FLOOR = 1e-4  # of a component's power; whitening does not raise what lies further down
_CLIPPED = 2.0  # times the median size, so that a spike in every epoch is no match
_HEAD_VALUES, _HEAD_SAMPLES = 128, 12  # at least, of the start that is looked for elsewhere
_ALIKE = 0.7  # correlation; half a sample's shift leaves 0.9
_EXACT = 0.9999
_BY_CHANCE = 1e-13  # for one comparison
_NEIGHBOURS = 200  # epochs on each side, in the given order
_EQUAL_VALUES, _EQUAL = 12, 1e-3


def find_links(epochs: list[Array]) -> Links:
    rows = np.unique(np.linspace(0, len(epochs[0]) - 1, _CHANNELS).astype(int))
    steps = [np.nan_to_num(np.diff(epoch[rows]), posinf=0, neginf=0) for epoch in epochs]
    if not (whitened := _whitened(steps)):
        return {}
    width = max(_HEAD_SAMPLES, -(-_HEAD_VALUES // len(whitened[0])))
    links = _sought(whitened, width)
    for later in set(range(1, len(epochs))) - set(links):
        if count := _shared_steps(steps[later - 1], steps[later], width + _ORDER + 2):
            links[later] = later - 1, steps[later - 1].shape[1] - count
    return {later: link for later, link in links.items() if not _is_periodic(whitened[later])}


def _whitened(steps: list[Array]) -> list[Array]:
    """In space and in time, and then smoothed enough to forgive part of a sample's shift."""
    joined = np.hstack(steps)
    if joined.shape[1] <= _HEAD_SAMPLES or not (live := joined.any(axis=1)).any():
        return []
    joined = joined[live] / np.abs(joined[live]).mean(axis=1, keepdims=True)
    variance, axes = np.linalg.eigh(joined @ joined.T)
    sources = axes[:, variance > _FLOOR**2 * variance[-1]][:, -_COMPONENTS:].T @ joined
    for source in sources:
        lagged = np.array([source[lag:] @ source[: len(source) - lag] for lag in range(_ORDER + 1)])
        lagged[0] *= 1 + _FLOOR
        taps = np.convolve([1, *-solve_toeplitz(lagged[:-1], lagged[1:])], [1, 2, 1])
        source[:] = np.convolve(source, taps)[: len(source)]
        source /= np.median(np.abs(source)) or 1.0
    sources = np.clip(sources, -_CLIPPED, _CLIPPED).astype(np.float32)
    ends = np.cumsum([each.shape[1] for each in steps])[:-1]
    return [each[:, _ORDER + 2 :] for each in np.split(sources, ends, axis=1)]


def _sought(whitened: list[Array], width: int) -> Links:
    """Of several epochs that hold one's start, the link is to that which began last."""
    long = np.flatnonzero([each.shape[1] >= width for each in whitened])
    heads = np.array([_stretches(whitened[index][:, :width], width)[0] for index in long])
    links: Links = {}
    for at, earlier in enumerate(long.tolist()):
        near = slice(max(at - _NEIGHBOURS, 0), at + _NEIGHBOURS)
        alike = heads[near] @ _stretches(whitened[earlier], width).T
        # Narrow-band data hold fewer independent values, which the scatter of these shows.
        counts = min(1 / max(np.mean(alike**2), 1e-9), heads.shape[1] / 2)
        for row in np.flatnonzero(alike.max(axis=1) > _ALIKE):
            later, lag = int(long[near][row]), int(alike[row].argmax())
            is_nearer = later not in links or lag < links[later][1]
            may_follow = later != earlier and (lag > 0 or later > earlier)
            first, second = whitened[earlier], whitened[later]
            if is_nearer and may_follow and _repeats(first[:, lag:], second, counts / width):
                links[later] = earlier, lag + _fraction(first, second, lag)
    return links


def _stretches(epoch: Array, width: int) -> Array:
    """Every stretch of this many samples, as a row of unit length."""
    rows = sliding_window_view(epoch.T, width, axis=0).reshape(-1, len(epoch) * width)
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9))


def _alike(first: Array, second: Array) -> float:
    length = min(first.shape[1], second.shape[1])
    one, other = (_stretches(each[:, :length], length)[0] for each in (first, second))
    return min(float(one @ other), 1.0)


def _fraction(first: Array, second: Array, lag: int) -> float:
    """Of a sample, after resampling. Rounding every lag the same way would shift frequencies."""
    before, at, after = (_alike(first[:, lag + step :], second[:, 1:]) for step in range(3))
    if at > _EXACT or at <= max(before, after):
        return 0.0
    turn = np.arccos(max((before + after) / (2 * at), 0))  # of a cosine through the three
    return float(np.arctan((after - before) / (2 * at * np.sin(turn))) / turn)


def _repeats(first: Array, second: Array, values_per_sample: float) -> bool:
    alike, length = _alike(first, second), min(first.shape[1], second.shape[1])
    return alike > _ALIKE and (1 - alike**2) ** (length * values_per_sample / 2) < _BY_CHANCE


def _is_periodic(epoch: Array) -> bool:
    """As a simulated tone is, whose start is found everywhere."""
    if (quarter := epoch.shape[1] // 4) < _HEAD_SAMPLES:
        return False
    stretches = _stretches(epoch, min(quarter, _HEAD_VALUES))
    lag = quarter + (stretches[quarter : 3 * quarter] @ stretches[0]).argmax()
    return _repeats(epoch[:, lag:], epoch, len(epoch) / 2)


def _shared_steps(first: Array, second: Array, most: int) -> int:
    """An overlap too brief to whiten must be an equal copy, apart from its baseline."""
    size = np.abs(first).mean(axis=1, keepdims=True) if first.size else np.zeros((1, 1))
    for count in range(1, min(most, first.shape[1], second.shape[1])):
        head = second[:, :count]
        is_equal = (np.abs(first[:, -count:] - head) <= _EQUAL * size).all()
        if is_equal and len(np.unique(head)) >= _EQUAL_VALUES:
            return count
    return 0
