"""The public OCA estimator."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.checks import require_count, seed_from
from eigenrhythm.core.errors import warn
from eigenrhythm.core.estimator import Estimator, reusable
from eigenrhythm.core.selection import select
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.oca import summaries
from eigenrhythm.methods.oca.coupling import phase_amplitude_coupling
from eigenrhythm.methods.oca.fitted import analytic_signals, fit_oscillators
from eigenrhythm.methods.oca.settings import BANDS, N_COMPONENTS, TOLERANCE, checked_settings
from eigenrhythm.methods.oca.upgrade import upgrade
from eigenrhythm.stages.cleaning.noise import match_noise
from eigenrhythm.stages.inputs.in_memory import as_fitted, as_signal
from eigenrhythm.stages.inputs.like_input import like_input, with_channels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KIND = "oca"
_OSCILLATORS = [
    "frequency",
    "damping",
    "damping_time",
    "variance",
    "driving_variance",
    "mixing",
    "flag",
    "p_value",
    "significant",
]
_MODELS = ["bound", "probability", "converged", "n_passes", "bound_history", "at_cap"]
_COUPLED = 3  # the strongest in each band, as in the paper


class OCA(Estimator):
    """Oscillation component analysis: damped oscillators, each with a map of size and phase.

    Parameters
    ----------
    n_oscillators : int, list of int or None
        A model is fitted for each number, and one is chosen. None tries rising numbers until the
        bound falls.
    selection : "maximum" or "knee"
        Choose the model with the highest bound, or the one where the bound stops rising steeply.
    n_pca_components : int or float
        Most principal components of the whitened data to keep or, below 1, their share of variance.
    max_duration : float or None
        Fit only the first this many seconds of good data.
    max_iter : int
        Most variational passes for each model.
    tol : float
        A fit has converged when a pass adds less than this to the bound, per sample and component.
    random_state : int or None
        Seed of the small disturbances to the start, and of coupling surrogates.
    verbose : bool
        Print a line of progress every ten seconds.

    Attributes
    ----------
    oscillators_ : xarray.Dataset
        Strongest first: ``frequency`` (Hz), ``damping`` (the factor per sample), ``damping_time``
        (s), ``variance`` (added to the channels, on average), ``driving_variance``, ``flag``, and
        the complex ``mixing``, which is 1 at the strongest channel, with its ``magnitude`` and
        ``phase``. ``significant`` marks the rhythms: peaks above the aperiodic background, with a
        corrected ``p_value`` of at most 0.05. Summaries use only those.
    models_ : xarray.Dataset
        Over ``n_oscillators``: ``bound``, ``probability`` (q(M)), ``converged`` and ``n_passes``.
        ``bound_history`` is the chosen model's bound after each pass. ``at_cap`` says that the
        bound was highest at the largest number tried.
    n_oscillators_ : int
        The number chosen.
    noise_cov_ : xarray.DataArray
        Covariance of what the oscillators leave unexplained.
    """

    _kind = KIND

    oscillators_: xr.Dataset
    models_: xr.Dataset
    n_oscillators_: int
    noise_cov_: xr.DataArray

    def __init__(
        self,
        n_oscillators: int | Iterable[int] | None = None,
        selection: str = "maximum",
        n_pca_components: float = N_COMPONENTS,
        max_duration: float | None = None,
        max_iter: int = 1000,
        tol: float = TOLERANCE,
        random_state: int | None = 0,
        verbose: bool = True,
    ) -> None:
        self.n_oscillators = reusable(n_oscillators)
        self.selection = selection
        self.n_pca_components = n_pca_components
        self.max_duration = max_duration
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.verbose = verbose
        self._settings()

    def __repr__(self) -> str:
        state = f"{self.n_oscillators_} oscillators" if hasattr(self, "models_") else "not fitted"
        return f"<OCA | {state}>"

    def fit(self, inst: Any, sfreq: float | None = None, noise_cov: Any = None) -> "OCA":
        """Fit to a Raw, Epochs, an array with its ``sfreq``, or a list of epochs of any lengths.

        ``noise_cov`` is an ``mne.Covariance``, a matrix, or an empty-room Raw filtered like the
        data. By default it is estimated from the top 40% of the data's pass band.
        """
        settings, signal = self._settings(), as_signal(inst, sfreq)
        if noise_cov is not None:
            signal, noise_cov = match_noise(signal, noise_cov)
        return self._adopt(fit_oscillators(signal, noise_cov, settings, self.verbose), settings)

    def get_sources(self, inst: Any, sfreq: float | None = None) -> xr.DataArray:
        """Complex time courses, with ``amplitude`` and ``phase``, in these or new data.

        The dimensions are (oscillator, time), or (epoch, oscillator, time). Bad spans are NaN.
        """
        signal = self._signal(inst, sfreq, whole_epochs=True)
        sources = like_input(analytic_signals(self._fit, signal), signal, inst, "oscillator")
        unit = {"units": self._fit.attrs["unit"]}
        return sources.assign_attrs(unit).assign_coords(
            oscillator=self.oscillators_["oscillator"].values,
            amplitude=(sources.dims, np.abs(sources.values), unit),
            phase=(sources.dims, np.angle(sources.values), {"units": "rad"}),
        )

    def apply(
        self, inst: Any, sfreq: float | None = None, include: Any = None, exclude: Any = ()
    ) -> Any:
        """The part of the data made by the ``include`` oscillators (all), less ``exclude``.

        Both take numbers or a mask. An array gives a DataArray. A Raw or Epochs gives a copy, in
        which bad spans and channels that were not fitted are as they were.
        """
        signal = self._signal(inst, sfreq, whole_epochs=True)
        chosen = np.setdiff1d(self._numbers(include), self._numbers(exclude))
        maps = (self.oscillators_["mixing"].values[chosen] * self._fit["unit_scale"].values).T
        parts = [(maps @ z[chosen]).real for z in analytic_signals(self._fit, signal)]
        values = like_input(parts, signal, inst, "channel").assign_coords(channel=signal.ch_names)
        return with_channels(inst, values) if hasattr(inst, "info") else values

    def band_summary(self, bands: Mapping[str, Band] | None = None) -> xr.Dataset:
        """Of each band's significant oscillators: ``n_oscillators``, ``variance``, ``psd``, and
        their weighted mean ``frequency``, and the strongest one's share (``coherency``).

        The frequency of the band named ``alpha`` is that of the posterior dominant rhythm.
        """
        attrs = self._fit.attrs
        spectra = summaries.oscillator_spectra(self.oscillators_, attrs["sfreq"], attrs["unit"])
        return summaries.band_summary(self.oscillators_, spectra, bands or BANDS)

    def principal_angles(self, other: "OCA", band: Band | None = None) -> xr.DataArray:
        """Angles in degrees, smallest first, between the maps of the two fits' rhythms."""
        angles = summaries.principal_angles(self._fit, other._fit, band)
        return xr.DataArray(angles, dims="angle", attrs={"units": "degrees"})

    def coupling(
        self,
        inst: Any,
        sfreq: float | None = None,
        slow: Any = None,
        fast: Any = None,
        n_surrogates: int = 1000,
    ) -> xr.Dataset:
        """Whether each ``fast`` oscillator's amplitude follows each ``slow`` one's phase.

        By default these are the three strongest significant alpha and slow oscillators. The result
        holds ``strength``, ``preferred_phase``, ``mean_amplitude`` and ``p_value``, corrected over
        pairs.
        """
        found = signal_coupling(self, self._signal(inst, sfreq), slow, fast, n_surrogates)
        if not found["strength"].size:
            warn(
                "There is no pair of a significant slow and a significant alpha oscillator. To "
                "test others, give their numbers as slow and fast."
            )
        return found

    def plot(self, inst: Any = None, sfreq: float | None = None) -> "Figure":
        """Band spectra, q(M), and the leading oscillators' maps; with data, their traces too."""
        from matplotlib import pyplot

        from eigenrhythm.methods.oca.plot import FIGURE_SIZE, draw_fit

        traces = None if inst is None else analytic_signals(self._fit, self._signal(inst, sfreq))[0]
        return draw_fit(self, traces, pyplot.figure(figsize=FIGURE_SIZE, layout="constrained"))

    def _settings(self) -> dict[str, Any]:
        limits = (self.n_pca_components, self.max_duration, self.max_iter, self.tol)
        settings = checked_settings(self.n_oscillators, self.selection, *limits)
        return settings | {"random_state": seed_from(self.random_state)}

    def _adopt(self, fitted: xr.Dataset, settings: dict[str, Any]) -> "OCA":
        self._fitted, self._fitted_settings, mixing = fitted, settings, fitted["mixing"]
        phase = mixing.copy(data=np.angle(mixing)).assign_attrs(units="rad")
        self.oscillators_ = fitted[_OSCILLATORS].assign(magnitude=abs(mixing), phase=phase)
        self.oscillators_.attrs = {name: fitted.attrs[name] for name in ("sfreq", "unit")}
        self.models_, self.noise_cov_ = fitted[_MODELS].drop_attrs(deep=False), fitted["noise_cov"]
        self.n_oscillators_ = fitted.sizes["oscillator"]
        return self

    def _signal(self, inst: Any, sfreq: float | None, whole_epochs: bool = False) -> Signal:
        names = self._fit["channel"].values.tolist()
        return as_fitted(inst, sfreq, names, self._fit.attrs["sfreq"], whole_epochs)

    def _numbers(self, chosen: Any) -> Array:
        numbers = self._fit["oscillator"].values
        return numbers if chosen is None else select(numbers, chosen, "Oscillators")


def signal_coupling(
    oca: OCA,
    signal: Signal,
    slow: Any,
    fast: Any,
    n_surrogates: int,
    bands: Mapping[str, Band] = BANDS,
) -> xr.Dataset:
    require_count("n_surrogates", n_surrogates)
    slow, fast = (
        summaries.members(oca.oscillators_, bands[band])[:_COUPLED]
        if chosen is None
        else oca._numbers(chosen)
        for chosen, band in ((slow, "slow"), (fast, "alpha"))
    )
    sources = np.hstack(analytic_signals(oca._fit, signal))
    rng = np.random.default_rng(oca._fitted_settings["random_state"])
    found = phase_amplitude_coupling(sources[slow], sources[fast], signal.sfreq, n_surrogates, rng)
    return found.assign_coords(slow=slow, fast=fast)


def restore(stored: xr.Dataset) -> OCA:
    fitted, settings = upgrade(stored)
    return OCA(**settings)._adopt(fitted, settings)
