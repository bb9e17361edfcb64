"""Epochs that overlap are joined into their recording, so that no sample counts twice."""

from dataclasses import dataclass, replace

import numpy as np

from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.stages.inputs.repeats import Links, find_links

_LONGEST_EPOCH_SECONDS = 60.0


@dataclass(frozen=True)
class Joined:
    data: Array  # channels x samples
    lengths: Array  # of its segments
    origins: Array  # for each of its samples, which of the given ones it is
    places: Array  # for each given sample, where it now lies


def are_epochs(lengths: Array, sfreq: float) -> Array:
    return np.asarray((lengths > 1) & (lengths <= _LONGEST_EPOCH_SECONDS * sfreq))


def join_overlapping(data: Array, lengths: Array, sfreq: float) -> Joined | None:
    """`data` are pieces of these lengths, laid end to end. None if no two of them overlap."""
    short = np.flatnonzero(are_epochs(lengths, sfreq)).tolist()
    if len(short) < 2:
        return None
    pieces = np.split(data, np.cumsum(lengths)[:-1], axis=1)
    found = find_links([pieces[index] for index in short])
    if not (links := {short[later]: (short[at], lag) for later, (at, lag) in found.items()}):
        return None
    firsts, places = np.cumsum(lengths) - lengths, np.empty(data.shape[1], int)
    segments, origins, start = [], [], 0
    for chain in _chains(pieces, links):
        size = max(at + lengths[index] for index, at, _ in chain)
        segment, origin, end = np.empty((len(data), size)), np.empty(size, int), 0
        usual = np.mean([offset for _, _, offset in chain], axis=0)
        for index, at, offset in chain:
            own, stop = firsts[index] + np.arange(lengths[index]), at + lengths[index]
            places[own] = start + at + np.arange(lengths[index])
            if stop > end:  # they meet halfway, where neither has the edge of a filter
                cut = (at + end) // 2
                segment[:, cut:stop] = pieces[index][:, cut - at :] + (offset - usual)[:, None]
                origin[cut:stop], end = own[cut - at :], stop
        segments.append(segment)
        origins.append(origin)
        start += size
    sizes = np.array([len(origin) for origin in origins])
    return Joined(np.hstack(segments), sizes, np.concatenate(origins), places)


def counted_once(signal: Signal) -> Signal:
    if not (joined := join_overlapping(signal.data, signal.lengths, signal.sfreq)):
        return signal
    onsets = (np.cumsum(joined.lengths) - joined.lengths) / signal.sfreq
    return replace(signal, data=joined.data, lengths=joined.lengths, onsets=onsets)


def epoch_starts(signal: Signal) -> Array:
    """In seconds, on a clock on which epochs lie apart unless they share samples."""
    firsts = np.cumsum(signal.lengths) - signal.lengths
    joined = join_overlapping(signal.data, signal.lengths, signal.sfreq)
    return np.asarray((joined.places[firsts] if joined else firsts) / signal.sfreq)


def _chains(pieces: list[Array], links: Links) -> list[list[tuple[int, int, Array]]]:
    """Each piece in order of time: its number, its start, and what undoes its baseline."""
    followers: dict[int, list[int]] = {}
    for later, (earlier, _) in links.items():
        followers.setdefault(earlier, []).append(later)
    chains, seen = [], set[int]()
    # Links that go in a circle have no first piece, and are cut at any.
    for first in sorted(range(len(pieces)), key=links.__contains__):
        if first in seen:
            continue
        chain = [(first, 0.0, np.zeros(len(pieces[first])))]
        seen.add(first)
        for index, at, offset in chain:
            for later in set(followers.get(index, ())) - seen:
                lag = links[later][1]
                step = _step(pieces[index][:, round(lag) :], pieces[later])
                chain.append((later, at + lag, offset + step))
                seen.add(later)
        chain.sort(key=lambda each: each[1])
        chains.append([(index, round(at - chain[0][1]), offset) for index, at, offset in chain])
    return chains


def _step(first: Array, second: Array) -> Array:
    length = min(first.shape[1], second.shape[1])
    difference = np.ma.masked_invalid(first[:, :length] - second[:, :length])
    return np.asarray(difference.mean(axis=1).filled(0))
