"""The MVAR model of one recording, with its diagnostics and Fourier spectra, as a Dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core import diagnostics, spectra
from eigenrhythm.core.band_limits import BANDS, Band
from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.modes import Modes, decompose
from eigenrhythm.core.mvar import MVAR, centre, fit_mvar, n_equations, seconds_needed
from eigenrhythm.core.passband import measure_passband
from eigenrhythm.core.peaks import peak_frequency, search_range
from eigenrhythm.core.rank import estimate_rank
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.sse import suitability
from eigenrhythm.methods.sse.coherence import band_coherence

MIN_SAMPLES_PER_PARAMETER = 10
_ORDERS_BEYOND = 6  # AIC and BIC look this far past the chosen order
PAIR = ("channel", "other_channel")


def cut_epochs(signal: Signal, epoch_duration: float) -> Array:
    """The centred epochs that both the model and its surrogates are fitted to."""
    return centre(signal.in_one_unit().epochs(max(round(epoch_duration * signal.sfreq), 1)))


def rank_of(signal: Signal) -> int:
    return signal.rank or estimate_rank(signal.covariance())


def whole_trials(seconds: Array, epoch_duration: float) -> tuple[float, str]:
    """The epochs' duration for segments of these lengths, and a warning if it is not as asked."""
    longest = float(seconds.max())
    are_trials = (seconds > 0.99 * longest).sum() > max(len(seconds) / 2, 1)
    if not are_trials or longest > epoch_duration * (1 - 1e-3):
        return float(epoch_duration), ""
    length = float(seconds[seconds > 0.99 * longest].min())
    return length, (
        f"The epochs last {length:.4g} s, less than epoch_duration, so each is used whole. Set "
        "epoch_duration (sse.epoch_duration in a config) to their length to silence this."
    )


def as_modelled(
    signal: Signal, settings: dict[str, Any], quietly: bool = False
) -> tuple[Signal, dict[str, Any]]:
    """The signal at the rate that is fitted, and the settings with the order and epochs for it."""
    signal, order, of_rate = suitability.at_suitable_rate(signal, settings["order"])
    duration, of_epochs = whole_trials(signal.lengths / signal.sfreq, settings["epoch_duration"])
    for note in filter(None, () if quietly else (of_rate, of_epochs)):
        warn(note)
    return signal, settings | {"order": order, "epoch_duration": duration}


def bare_model(signal: Signal, order: int, epoch_duration: float) -> tuple[MVAR, Array]:
    """With the epochs that it is fitted to. It refuses a signal that no model suits."""
    rank, length = rank_of(signal), round(epoch_duration * signal.sfreq)
    try:
        epochs = cut_epochs(signal, epoch_duration)
    except DataError as error:
        needed = seconds_needed(rank, order, length, signal.sfreq)
        raise DataError(
            f"{error} It is too short to model: that needs at least {needed:g} s."
        ) from None
    return fit_mvar(epochs, order, signal.sfreq, rank), epochs


def fit_model(
    signal: Signal, order: int, epoch_duration: float, bands: Mapping[str, Band] = BANDS
) -> xr.Dataset:
    model, epochs = bare_model(signal, order, epoch_duration)
    coords = signal.channel_coords() | {"other_channel": signal.ch_names}
    parts = [
        _parameters(model, signal.unit),
        _quality(model, epochs),
        _spectra(model, epochs, signal.unit, bands),
    ]
    signal, facts = suitability.measured(signal, measure_passband(signal))
    iaf = peak_frequency(signal.in_one_unit(), search_range(bands["alpha"]))
    fitted = xr.merge(parts).assign_coords(coords).assign(iaf=((), iaf, {"units": "Hz"}))
    fitted.attrs = facts | {"rank": model.rank, "unit": signal.unit}
    fitted = _with_modes(fitted)
    _warn_of_weak_fit(fitted, signal)
    return fitted


def stored_model(fitted: xr.Dataset) -> MVAR:
    mixing, unmixing = fitted["mixing"].values, fitted["unmixing"].values
    return MVAR(
        np.hstack(list(unmixing @ fitted["coefficients"].values @ mixing)),
        unmixing @ fitted["noise_cov"].values @ unmixing.T,
        mixing,
        unmixing,
        float(fitted.attrs["sfreq"]),
    )


def _with_modes(fitted: xr.Dataset) -> xr.Dataset:
    """The stability index needs every pole, so the modes are found here and not a second time."""
    modes, by_channel = decompose(stored_model(fitted)), ("mode", "channel")
    return fitted.assign(
        stability_index=np.abs(modes.poles).max(),
        pole=("mode", modes.poles),
        shape=(by_channel, modes.shapes),
        excitation=(by_channel, modes.excitations),
    )


def stored_modes(fitted: xr.Dataset) -> Modes:
    parts = [fitted[name].values for name in ("pole", "shape", "excitation")]
    return Modes(parts[0], parts[1], parts[2], fitted["noise_cov"].values, fitted.attrs["sfreq"])


def bands_of(fitted: xr.Dataset) -> dict[str, Band]:
    limits = zip(
        fitted["band_low"].values.tolist(), fitted["band_high"].values.tolist(), strict=True
    )
    return dict(zip(fitted["band"].values.tolist(), limits, strict=True))


def _parameters(model: MVAR, unit: str) -> xr.Dataset:
    return xr.Dataset(
        {
            "coefficients": (("lag", *PAIR), model.channel_coefficients),
            "noise_cov": (PAIR, model.channel_noise_cov, {"units": f"({unit})^2"}),
            "mixing": (("channel", "component"), model.mixing, {"units": unit}),
            "unmixing": (("component", "channel"), model.unmixing, {"units": f"1/({unit})"}),
        },
        coords={"lag": ("lag", np.arange(1, model.order + 1), {"units": "samples"})},
    )


def _quality(model: MVAR, epochs: Array) -> xr.Dataset:
    errors = diagnostics.residuals(model, epochs)
    aic, bic = diagnostics.information_criteria(model, epochs, model.order + _ORDERS_BEYOND)
    return xr.Dataset(
        {
            "durbin_watson": ("channel", diagnostics.durbin_watson(errors)),
            "variance_explained": ("channel", diagnostics.variance_explained(errors, epochs)),
            "samples_per_parameter": n_equations(epochs, model.order) / (model.order * model.rank),
            "duration": ((), epochs[:, 0].size / model.sfreq, {"units": "s"}),
            "aic": ("order", aic),
            "bic": ("order", bic),
        },
        coords={"order": np.arange(1, len(aic) + 1)},
    )


def _spectra(model: MVAR, epochs: Array, unit: str, bands: Mapping[str, Band]) -> xr.Dataset:
    frequencies, density = (
        spectra.frequency_grid(model.sfreq),
        {"units": spectra.density_unit(unit)},
    )
    cross = [spectra.band_average(model, band)[0] for band in bands.values()]
    low, high = np.array(list(bands.values())).T
    return xr.Dataset(
        {
            "psd": (("freq", "channel"), spectra.power_spectra(model, frequencies), density),
            "band_cross_spectrum": (("band", *PAIR), np.array(cross), density),
            "band_coherence": (("band", *PAIR), band_coherence(model, epochs, bands.values())),
        },
        coords={
            "freq": ("freq", frequencies, {"units": "Hz"}),
            "band": list(bands),
            "band_low": ("band", low, {"units": "Hz"}),
            "band_high": ("band", high, {"units": "Hz"}),
        },
    )


def _warn_of_weak_fit(fitted: xr.Dataset, signal: Signal) -> None:
    if (ratio := fitted["samples_per_parameter"].item()) < MIN_SAMPLES_PER_PARAMETER:
        warn(
            f"The model has {ratio:.1f} samples per parameter, and {MIN_SAMPLES_PER_PARAMETER} or "
            "more are advisable: expect noisy modes and a high threshold. Use more data, a lower "
            "order, or fewer channels or parcels."
        )
    if (index := fitted["stability_index"].item()) >= 1:
        warn(
            f"The model is unstable (stability index {index:.4f}), so its spectra are not valid "
            "and some damping times are infinite. Look for drifts, steps or line noise."
        )
    if (used := fitted["duration"].item()) < 0.8 * signal.duration:
        warn(
            f"Only {used:.4g} s of the {signal.duration:.4g} s of good data fit into whole epochs. "
            "A shorter epoch_duration would use more."
        )
