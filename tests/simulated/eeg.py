"""The EEG simulation of Das, He and Purdon (2024, Figure 2), on the template."""

from dataclasses import dataclass

import mne
import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.stages.simulate.meg import lead_fields
from eigenrhythm.stages.simulate.signals import oscillator
from eigenrhythm.stages.sources.template import Anatomy

SFREQ, FREQUENCIES = 100.0, (1.6, 10.0, 12.0)
LAG = 0.01  # s, of the second place behind the first; one sample
# Left transverse temporal, right precentral, right inferior parietal, left caudal middle frontal.
_PLACES = np.array([[-45, -22, 8], [38, -10, 46], [44, -62, 30], [-35, 12, 46]]) / 1000
# The paper gives none of the following.
_DAMPING_TIME = 0.5  # s
_SIGNAL_RMS = _NOISE_RMS = 5e-6  # V over all channels: of each place, and of the noise
_NOISE_REACH = 0.05  # m, over which its correlation falls to 1/e


@dataclass(frozen=True)
class ThreeSources:
    info: mne.Info
    data: Array  # epochs x channels x times
    sources: Array  # epochs x 3 x times
    fields: Array  # channels x 4 places
    noise_cov: Array


def cap() -> mne.Info:
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    return mne.create_info(names, SFREQ, "eeg").set_montage("fsaverage_1005")


def place_gains(anatomy: Anatomy) -> Array:
    return lead_fields(cap(), _PLACES, anatomy)


def three_sources(
    rng: np.random.Generator, gains: Array, n_epochs: int = 2, seconds: float = 20
) -> ThreeSources:
    """Dipoles point in random directions. `gains` come from `place_gains`."""
    info, n = cap(), round(seconds * SFREQ)
    fields = np.einsum("cpk,pk->cp", gains, rng.standard_normal((len(_PLACES), 3)))
    fields *= _SIGNAL_RMS / np.sqrt((fields**2).mean(axis=0))
    slow, first, second = (
        oscillator(rng, f, _DAMPING_TIME, SFREQ, (n_epochs, n + 1)) for f in FREQUENCIES
    )
    courses = np.stack([slow[:, 1:], slow[:, :-1], first[:, 1:], second[:, 1:]], axis=1)
    positions = np.array([channel["loc"][:3] for channel in info["chs"]])
    distance = np.linalg.norm(positions[:, None] - positions, axis=2)
    noise_cov = _NOISE_RMS**2 * np.exp(-distance / _NOISE_REACH)
    noise = np.linalg.cholesky(noise_cov) @ rng.standard_normal((n_epochs, len(positions), n))
    return ThreeSources(info, fields @ courses + noise, courses[:, [0, 2, 3]], fields, noise_cov)
