"""Artefacts to add to recordings, and measures of what is left of them."""

import mne
import numpy as np
from scipy import signal as filters

from eigenrhythm.core.welch import Windows
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise

EYES = np.array([[-0.032, 0.09, -0.01], [0.032, 0.09, -0.01]])  # m, in the head's frame


def places_of(names):
    info = mne.create_info(list(names), 100, "eeg").set_montage("fsaverage_1005")
    return np.array([channel["loc"][:3] for channel in info["chs"]])


def patch(places, centre, reach):
    return np.exp(-((np.linalg.norm(places - centre, axis=1) / reach) ** 2))


def smooth_eeg(rng, names, seconds=60, sfreq=200, frequency=10.0, head=0):
    """Many patches of 1/f activity, and alpha at the back. One `head` has the same patches."""
    places, n, own = places_of(names), round(seconds * sfreq), np.random.default_rng(head)
    centres = places[own.integers(len(places), size=80)] + own.normal(0, 0.02, (80, 3))
    mixing = np.array([patch(places, centre, 0.07) for centre in centres]).T
    data = 1e-5 * mixing @ pink_noise(rng, sfreq, (80, n)) / np.linalg.norm(mixing, axis=1).mean()
    if frequency:
        alpha = oscillator(rng, frequency, 0.4, sfreq, (n,))
        data += 1.5e-5 * np.outer(patch(places, [0.01, -0.09, 0.04], 0.07), alpha)
    data += 8e-7 * rng.standard_normal(data.shape)
    return mne.io.RawArray(data, mne.create_info(list(names), sfreq, "eeg"), verbose="error")


def with_added(raw, values):
    return mne.io.RawArray(raw.get_data() + values, raw.info, verbose="error")


def blink_course(rng, times, per_minute=18):
    onsets = np.cumsum(0.8 + rng.exponential(60 / per_minute - 0.8, len(times) // 50))
    course = np.zeros(len(times))
    for onset in onsets[onsets < times[-1] - 1]:
        rise = (times - onset).clip(0) / rng.uniform(0.04, 0.06)
        course += rng.uniform(0.7, 1.3) * rise**2 * np.exp(2 - rise) / 4
    return course


def glance_course(rng, times):
    steps = np.searchsorted(np.cumsum(rng.exponential(3, len(times) // 50)), times)
    gaze = rng.uniform(-1, 1, steps.max() + 1)[steps]
    return filters.filtfilt(*filters.butter(2, 8, fs=1 / times[1]), gaze)


def beat_course(rng, times, interval=0.85):
    """A QRS complex, and the T wave after it."""
    beats = np.cumsum(interval * (1 + 0.04 * rng.standard_normal(int(times[-1] / interval) + 9)))
    since = times - beats[np.abs(times[:, None] - beats - 0.15).argmin(axis=1)]
    qrs = np.exp(-((since / 0.015) ** 2)) - 0.3 * np.exp(-(((since - 0.035) / 0.015) ** 2))
    return np.array([qrs, 0.3 * np.exp(-(((since - 0.28) / 0.06) ** 2))])


def eye_fields(places):
    """Of a blink and of a glance: a dipole in each eye, pointing up and forwards, or sideways."""
    reach = places[:, None] - EYES
    fields = (reach / np.linalg.norm(reach, axis=2, keepdims=True) ** 3).sum(axis=1)
    blink, glance = fields @ [0, 0.3, 1], fields[:, 0]
    return blink / np.abs(blink).max(), glance / np.abs(glance).max()


def eyes(rng, places, times, per_minute=18):
    blink, glance = eye_fields(places)
    blinks = 1.5e-4 * np.outer(blink, blink_course(rng, times, per_minute))
    return blinks + 6e-5 * np.outer(glance, glance_course(rng, times))


def muscle(rng, places, times, size=2e-5, bursts=True, lowest=20):
    """At both temples, each with a tone of its own."""
    sfreq, total = 1 / times[1], 0
    band = filters.butter(2, (lowest, min(120, 0.45 * sfreq)), "band", fs=sfreq)
    for temple in places_of(["T7", "T8"]):
        noise = filters.lfilter(*band, rng.standard_normal(len(times)))
        tone = np.exp(0.7 * np.interp(times, times[::500], rng.standard_normal(len(times[::500]))))
        course = noise * (tone if bursts else 1)
        field = patch(places, temple + rng.normal([0, 0.01, 0], 0.005), 0.05)
        total = total + size * np.outer(field / field.max(), course / course.std())
    return total


def loose(rng, times, size=6e-5):
    """A wandering potential, and pops that die away."""
    sfreq, n = 1 / times[1], len(times)
    kicks = rng.standard_normal(n) * (rng.random(n) < 0.4 / sfreq)
    pops = filters.lfilter([1], [1, -np.exp(-4 / sfreq)], kicks)
    return size * (pops / pops.std() + 0.3 * pink_noise(rng, sfreq, (n,)))


def band_power(signal, low, high, names=None):
    """The mean over channels."""
    windows = Windows.of(signal.pick(list(names or signal.ch_names)), 2.0)
    inside = (windows.frequencies >= low) & (windows.frequencies < high)
    return windows.power()[:, inside].mean()


def meg_eyes_and_heart(rng, info, times):
    """Current dipoles in free space, in the helmet's frame: in both eyes, and in the chest."""
    places, across, normals = (
        np.array([channel["loc"][part] for channel in info["chs"]])
        for part in (slice(0, 3), slice(3, 6), slice(9, 12))
    )
    is_mag = np.array(info.get_channel_types()) == "mag"

    def field(sources, moment):
        def at(points):
            reach = points[:, None] - sources
            each = np.cross(moment, reach) / np.linalg.norm(reach, axis=2, keepdims=True) ** 3
            return (each.sum(axis=1) * normals).sum(axis=1)

        gradient = (at(places + 0.008 * across) - at(places - 0.008 * across)) / 0.016
        return np.where(is_mag, at(places), gradient) / np.abs(at(places)).max()

    chest, (qrs, t_wave) = np.array([[-0.03, 0.03, -0.35]]), beat_course(rng, times)
    return (
        3e-12 * np.outer(field(EYES - [0, 0, 0.06], [0, 0.3, 1]), blink_course(rng, times))
        + 1.5e-12 * np.outer(field(chest, [1, 0.3, -0.5]), qrs)
        + 1.5e-12 * np.outer(field(chest, [0.7, 0.8, -0.3]), t_wave)
    )
