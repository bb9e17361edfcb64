"""An MEG cohort with bilateral alpha generators, whose power waxes and wanes independently."""

import mne
import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.simulate.signals import from_poles, oscillator, pink_noise
from eigenrhythm.stages.sources import template

SFREQ = 120.0
# Of the left side, in fsaverage coordinates in metres. The right side is its mirror image.
PLACES = {
    "occipital": np.array([-0.024, -0.092, 0.004]),
    "superior parietal": np.array([-0.022, -0.062, 0.054]),
    "postcentral": np.array([-0.044, -0.022, 0.050]),
    "angular": np.array([-0.046, -0.062, 0.026]),
    "temporal": np.array([-0.056, -0.022, -0.006]),
}
_HEADS = 5  # positions in the helmet, drawn for each run, so that none can give a person away
_N_BACKGROUND = 300
_ALPHA_MOMENT, _BACKGROUND_MOMENT = 6e-9, 1.2e-9  # A m, RMS
_SENSOR_NOISE = {"mag": 5e-14, "grad": 5e-12}  # RMS
_PLACE_SPREAD = 0.004  # m
_STRENGTH_SPREAD, _ENVELOPE_SPREAD = 0.3, 0.5  # of log amplitude: between people, and over time
_ENVELOPE_TIME, _DAMPING_TIME = 3.0, 0.4  # s


class Cohort:
    """A generator's two sides share an envelope, but not a waveform. Sources lie off the mesh."""

    def __init__(
        self, seed: int, n_people: int, anatomy: template.Anatomy, system: str = "neuromag"
    ) -> None:
        self.seed, rng = seed, np.random.default_rng(seed)
        left = np.array(list(PLACES.values()))
        self.centres = np.stack([left, left * [-1, 1, 1]], axis=1)  # generators x hemispheres x 3
        shape = (n_people, *self.centres.shape)
        places = self.centres + _PLACE_SPREAD * rng.uniform(-1, 1, shape)
        self._moments = _ALPHA_MOMENT * rng.lognormal(0, _STRENGTH_SPREAD, shape[:3])
        self._frequencies = rng.uniform(9, 11, (n_people, 1)) + rng.normal(0, 0.3, shape[:2])
        grid = template.grid_points(anatomy.grid)
        points = np.vstack([grid[rng.choice(len(grid), _N_BACKGROUND)], places.reshape(-1, 3)])
        self._heads = [meg.helmet(rng, SFREQ, system) for _ in range(_HEADS)]
        self._gains = [meg.lead_fields(info, points, anatomy) for info in self._heads]

    def recording(self, person: int, run: int, duration: float) -> mne.io.RawArray:
        rng, n = np.random.default_rng([self.seed, person, run + 1]), round(duration * SFREQ)
        head = rng.integers(_HEADS)
        info, (background, planted) = (
            self._heads[head],
            np.split(self._gains[head], [_N_BACKGROUND], 1),
        )
        directions = rng.standard_normal((_N_BACKGROUND, 3)) * _BACKGROUND_MOMENT / np.sqrt(3)
        mixing = np.einsum("cpk,pk->cp", background, directions)
        data = mixing @ pink_noise(rng, SFREQ, (_N_BACKGROUND, n))
        gains = planted.reshape(len(data), len(self._moments), -1, 3)[:, person].swapaxes(0, 1)
        fields = np.array([gain @ np.linalg.svd(gain, False)[2][0] for gain in gains])
        data += fields.T @ self._courses(rng, person, n).reshape(-1, n)
        noise = np.array([_SENSOR_NOISE[kind] for kind in info.get_channel_types()])
        data += noise[:, None] * rng.standard_normal(data.shape)
        return mne.io.RawArray(data, info, verbose="error")

    def _courses(self, rng: np.random.Generator, person: int, n: int) -> Array:
        """Generators x hemispheres x samples."""
        waves = [
            oscillator(rng, f, _DAMPING_TIME, SFREQ, (2, n)) for f in self._frequencies[person]
        ]
        slow = from_poles(rng, [np.exp(-1 / (_ENVELOPE_TIME * SFREQ))], (len(waves), 1, n))
        return np.asarray(
            self._moments[person, :, :, None] * np.exp(_ENVELOPE_SPREAD * slow) * waves
        )
