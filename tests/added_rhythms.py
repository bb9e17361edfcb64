"""More people from a few: real recordings with theta added, or with their alpha slowed."""

from dataclasses import replace

import mne
import numpy as np

from eigenrhythm.core.welch import Windows
from eigenrhythm.stages.inputs.caps import TEMPLATE_MONTAGE, on_template
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from tests.helpers import TEN_TWENTY

AWAY = ("Fz", "FCz", "AFz", "Cz", "F3", "F8", "FT7", "T7", "T8", "C3", "C4", "CPz")
BEHIND = ("Pz", "P3", "P8", "POz", "O1")
_CENTRE = np.array([0, 0.015, 0.045])  # m, of the template's head


def head_with(rng, *rhythms, seconds=60):
    """19 electrodes of 1/f noise, with a patch for each rhythm's site, frequency and size."""
    cap, count = on_template(TEMPLATE_MONTAGE), 120 * seconds
    positions, data = (
        np.array([cap[n] for n in TEN_TWENTY]),
        0.7 * pink_noise(rng, 120, (19, count)),
    )
    for site, hertz, size in rhythms:
        patch = np.exp(-0.5 * (np.linalg.norm(positions - cap[site], axis=1) / 0.05) ** 2)
        data += size * np.outer(patch, oscillator(rng, hertz, 0.5, 120, (count,)))
    return replace(
        as_signal(data, 120), ch_names=TEN_TWENTY, ch_types=["eeg"] * 19, positions=positions
    )


def halves(signal):
    middle, ends = signal.data.shape[1] // 2, np.cumsum(signal.lengths)
    parts = []
    for start, stop in ((0, middle), (middle, ends[-1])):
        lengths = np.diff(np.unique(np.clip([0, *ends], start, stop)))
        onsets = (np.cumsum(lengths) - lengths) / signal.sfreq
        parts.append(
            replace(signal, data=signal.data[:, start:stop], lengths=lengths, onsets=onsets)
        )
    return parts


def against(signal, reference):
    """The average, or one electrode, which is then dropped."""
    if reference == "average":
        return replace(signal, data=signal.data - signal.data.mean(axis=0), rank=None)
    data = signal.data - signal.data[signal.ch_names.index(reference)]
    others = [name for name in signal.ch_names if name != reference]
    return replace(signal, data=data, rank=None).pick(others)


def without_places(signal):
    count = len(signal.data)
    return replace(
        signal, ch_names=list(map(str, range(count))), ch_types=["misc"] * count, positions=None
    )


def occipital_alpha(signal):
    """The frequency and density of the largest bin of O1 and O2 from 8 to 13 Hz."""
    windows = Windows.of(signal.pick(["O1", "O2"]), 2)
    inside = (windows.frequencies >= 8) & (windows.frequencies <= 13)
    power = windows.power().mean(axis=0)[inside]
    return windows.frequencies[inside][power.argmax()], power.max()


def pattern(rng, signal, site):
    """A patch of the scalp, or the field of a tilted dipole against the ears."""
    cap = on_template(TEMPLATE_MONTAGE)
    if rng.random() < 0.5:
        distance = np.linalg.norm(signal.positions - cap[site], axis=1)
        return np.exp(-0.5 * (distance / rng.uniform(0.03, 0.08)) ** 2)
    outward = cap[site] - _CENTRE
    moment = outward / np.linalg.norm(outward) + 0.5 * rng.standard_normal(3)
    source = _CENTRE + rng.uniform(0.4, 0.7) * outward
    offsets = np.vstack([signal.positions, cap["TP9"], cap["TP10"]]) - source
    field = offsets @ moment / np.linalg.norm(offsets, axis=1) ** 3
    return field[:-2] - field[-2:].mean()


def with_rhythm(rng, signal, site, hertz, height):
    """Its peak in its strongest channel is `height` high, and it waxes or wanes throughout."""
    count, weights = signal.data.shape[1], pattern(rng, signal, site)
    course = oscillator(rng, hertz, rng.uniform(0.25, 1), signal.sfreq, (count,))
    course = course * np.linspace(*rng.uniform(0.5, 1.5, 2), count)
    own = replace(signal.pick(signal.ch_names[:1]), data=course[None])
    size = np.sqrt(height / Windows.of(own, 2).power().max()) / np.abs(weights).max()
    return replace(signal, data=signal.data + size * np.outer(weights, course), rank=None)


def with_theta(rng, signal, sites, least, most):
    """From `least` to `most` times as high as the occipital alpha peak, and 1.5 Hz below it."""
    alpha, height = occipital_alpha(signal)
    hertz = rng.uniform(5.5, min(7.5, alpha - 1.5))
    height *= np.exp(rng.uniform(np.log(least), np.log(most)))
    return with_rhythm(rng, signal, rng.choice(sites), hertz, height)


def slowed(signal, factor):
    """Everything in it is slower, harmonics and mu rhythms too."""
    return replace(signal, sfreq=signal.sfreq * factor, highpass=None, lowpass=None)


def as_raw(signal):
    info = mne.create_info(signal.ch_names, signal.sfreq, "eeg")
    return mne.io.RawArray(1e-5 * signal.data, info, verbose="error")
