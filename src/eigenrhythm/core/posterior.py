"""Which channels lie over the back of the head, and the power there and elsewhere."""

import re
from dataclasses import dataclass

import numpy as np

from eigenrhythm.core.signal import Array

_NAMED_TYPES = ("eeg", "csd", "misc")  # implanted electrodes have such names anywhere
_PLACED_TYPES = ("eeg", "csd", "mag", "grad", "parcel")  # in all of their frames, y is to the nose
_ELECTRODE = re.compile(
    r"(?<![a-z0-9])(?:(?P<back>t[56]|(?:p|po|ppo|poo|o|oi|i|cb)(?:z|\d|10))"
    r"|(?:fp|af|afp|aff|f|ffc|fft|fc|ft|fcc|ftt|c|t|ccp|ttp|cp|tp|cpp|tpp)(?:z|\d|10))h?(?![a-z0-9])"
)
_BACK_REGION = re.compile(r"occip|calcar|cuneus|lingual|pariet|angular|visual|_vis_")
_NAMED_SHARE = 0.6  # caps with names of their own share a few with the 10-05 system
_BACK_SHARE = 0.3  # of the array's length, which takes in the 10-20 system's P row
_BEHIND_THE_EARS = -0.02  # m
_LEAST_TO_REFER = 3  # electrodes
_LOUDEST = 4.0  # times the median channel's floor, so that a noisy one cannot outvote the others


@dataclass(frozen=True)
class Head:
    """Masks of channels. Where places are unknown, all are in `back` and none in `elsewhere`."""

    back: Array
    elsewhere: Array
    electrodes: Array  # share one reference

    @classmethod
    def of(cls, names: list[str], types: list[str], forwards: Array | None) -> "Head":
        """`forwards` is each channel's y in metres, NaN where unknown."""
        kinds, labels = np.array(types), np.char.lower(names)
        forwards = np.full(len(names), np.nan) if forwards is None else forwards
        is_back, electrodes = np.full(len(names), np.nan), kinds == "eeg"
        for kind in dict.fromkeys(types):
            rows = kinds == kind
            if kind in _NAMED_TYPES:
                is_back[rows] = _by_electrode(labels[rows])
            if kind == "misc" and np.isfinite(is_back[rows]).any():
                electrodes |= np.isfinite(is_back) & rows
            if kind in _PLACED_TYPES and np.isnan(is_back[rows]).all():
                is_back[rows] = _by_position(forwards[rows])
            if kind in ("misc", "parcel", "eeg") and np.isnan(is_back[rows]).all():
                is_back[rows] = _by_region(labels[rows])
        back, elsewhere = is_back == 1, is_back == 0
        if not back.any():
            back, elsewhere = np.ones(len(names), bool), np.zeros(len(names), bool)
        return cls(back, elsewhere, electrodes & (back | elsewhere))

    def powers(self, amplitudes: Array) -> tuple[Array, Array | None]:
        """Each region's mean, as windows x frequencies, from channels x those two."""
        elsewhere = self._power(amplitudes, self.elsewhere) if self.elsewhere.any() else None
        return self._power(amplitudes, self.back), elsewhere

    def _power(self, amplitudes: Array, region: Array) -> Array:
        own, electrodes = amplitudes[region], self.electrodes[region]
        regions = [each for each in (self.back, self.elsewhere) if each.any()]
        if min((self.electrodes & each).sum() for each in regions) >= _LEAST_TO_REFER:
            # The head's mean alone would carry a frontal rhythm to the back, and the region's
            # mean alone would remove a rhythm that fills it. Neither depends on the reference.
            means = own[electrodes].mean(axis=0), amplitudes[self.electrodes].mean(axis=0)
            own[electrodes] -= sum(means) / 2
        elif not self.elsewhere.any() and len(own) >= _LEAST_TO_REFER:
            own = _with_quiet_mean(own)
        power = np.abs(own) ** 2
        floor = _floor(power.mean(axis=1))
        weights = np.minimum(_LOUDEST * np.median(floor), floor) / floor
        return np.asarray(np.tensordot(weights, power, 1) / len(power))


def _floor(power: Array) -> Array:
    return np.asarray(np.maximum(np.quantile(power, 0.25, axis=-1), np.finfo(float).tiny))


def _with_quiet_mean(amplitudes: Array) -> Array:
    """A mean that is louder than that of unrelated channels may be a reference's own signal."""
    apart = amplitudes - (mean := amplitudes.mean(axis=0))
    unrelated = _floor((np.abs(apart) ** 2).mean(axis=(0, 1))) / (len(apart) - 1)
    actual = _floor((np.abs(mean) ** 2).mean(axis=0))
    return np.asarray(apart + np.sqrt(min(unrelated, actual) / actual) * mean)


def _by_electrode(names: Array) -> Array:
    """A bipolar channel is at the back if either of its electrodes is."""
    found = [list(_ELECTRODE.finditer(name.removeprefix("eeg"))) for name in names]
    ends = [{match[0] for match in each[1:]} for each in found]
    reference = set.intersection(*ends)  # as in O1-Pz and F3-Pz
    is_back = np.array(
        [
            any(match["back"] for match in each if match[0] not in reference) if each else np.nan
            for each in found
        ]
    )
    return is_back if np.isfinite(is_back).mean() >= _NAMED_SHARE else np.full(len(names), np.nan)


def _by_position(forwards: Array) -> Array:
    if not (known := np.isfinite(forwards)).any():
        return forwards
    edge = forwards[known].min() + _BACK_SHARE * np.ptp(forwards[known])
    return np.where(known, forwards <= min(edge, _BEHIND_THE_EARS), np.nan)


def _by_region(names: Array) -> Array:
    is_back = np.array([bool(_BACK_REGION.search(name)) for name in names])
    return is_back if is_back.any() else np.full(len(names), np.nan)
