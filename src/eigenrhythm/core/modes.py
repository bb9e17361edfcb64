"""The eigenmodes of an MVAR model, and the transfer functions and spectra that they make."""

from dataclasses import dataclass

import numpy as np

from eigenrhythm.core.mvar import MVAR, companion, pole_frequency
from eigenrhythm.core.signal import Array


@dataclass(frozen=True)
class Modes:
    """One entry per real pole or conjugate pair. Mode j's residue is outer(shape, excitation)."""

    poles: Array
    shapes: Array  # modes x channels: how each mode shows in the channels
    excitations: Array  # modes x channels: how noise in each channel drives the mode
    noise_cov: Array
    sfreq: float

    def __getitem__(self, chosen: Array) -> "Modes":
        parts = (self.poles[chosen], self.shapes[chosen], self.excitations[chosen])
        return Modes(*parts, self.noise_cov, self.sfreq)

    def __len__(self) -> int:
        return len(self.poles)

    @property
    def frequencies(self) -> Array:
        return pole_frequency(self.poles, self.sfreq)

    def _terms(self) -> tuple[Array, Array, Array]:
        """Poles, shapes and excitations with the conjugate of each pair put back."""
        paired = self.poles.imag != 0
        poles, shapes, excitations = (
            np.concatenate([part, part[paired].conj()])
            for part in (self.poles, self.shapes, self.excitations)
        )
        return poles, shapes, excitations

    def _gains(self, poles: Array, frequencies: Array) -> Array:
        z = np.exp(2j * np.pi * frequencies / self.sfreq)[:, None]
        return np.asarray(z / (z - poles))

    def transfer_function(self, frequencies: Array) -> Array:
        """The sum over these modes, as frequencies x channels x channels."""
        poles, shapes, excitations = self._terms()
        return np.array([(shapes.T * g) @ excitations for g in self._gains(poles, frequencies)])

    def cross_spectra(self, frequencies: Array) -> Array:
        """Of these modes together. Unlike transfer functions, spectra do not add over modes."""
        poles, shapes, excitations = self._terms()
        drive = 2 / self.sfreq * excitations @ self.noise_cov @ excitations.conj().T
        weighted = (shapes.T * gain for gain in self._gains(poles, frequencies))
        return np.array([each @ drive @ each.conj().T for each in weighted])

    def power_spectra(self, frequencies: Array) -> Array:
        """The diagonal of `cross_spectra`, as frequencies x channels."""
        return np.array(
            [self.cross_spectra(f)[0].diagonal().real.copy() for f in frequencies[:, None]]
        )

    def network(self, index: int) -> Array:
        """One mode's cross-spectral matrix at its own frequency."""
        mode = self[np.array([index])]
        return np.asarray(mode.cross_spectra(mode.frequencies)[0])

    def peak_power(self) -> Array:
        """Each mode's spectral density at its own frequency, as modes x channels."""
        return np.array([self.network(j).diagonal().real.copy() for j in range(len(self))])


def decompose(model: MVAR) -> Modes:
    """Least damped first. Shapes have unit norm and a real, positive largest element."""
    poles, right = np.linalg.eig(companion(model.coefficients))
    left = np.linalg.solve(right, np.eye(len(right), model.rank))
    kept = np.argsort(-np.abs(poles), kind="stable")
    kept = kept[poles[kept].imag >= 0]
    shapes = (model.mixing @ right[: model.rank, kept]).T.astype(complex)
    largest = shapes[np.arange(len(kept)), np.abs(shapes).argmax(axis=1)]
    scale = (np.linalg.norm(shapes, axis=1) * largest / np.abs(largest))[:, None]
    excitations = left[kept] @ model.unmixing * scale
    return Modes(
        poles[kept].astype(complex),
        shapes / scale,
        excitations,
        model.channel_noise_cov,
        model.sfreq,
    )
