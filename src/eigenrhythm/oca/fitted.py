"""From a signal to its oscillators, as a Dataset, and from that to their time courses."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.flags import flag_modes
from eigenrhythm.core.mvar import damping_time, pole_frequency
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.oca.states import Epochs, state_means
from eigenrhythm.oca.sweep import sweep
from eigenrhythm.oca.variational import Posterior
from eigenrhythm.oca.whitening import high_frequency_noise, whitening

_NEGLIGIBLE = 0.01  # of the noise variance of one component


def fit_oscillators(
    signal: Signal, noise_cov: Array | None, settings: dict[str, Any], verbose: bool
) -> xr.Dataset:
    used = _centred(signal.first(settings["max_duration"]))
    noise = high_frequency_noise(used) if noise_cov is None else noise_cov
    whitener, patterns = whitening(used, noise, settings["n_pca_components"])
    size = len(whitener)
    names = [str(index) for index in range(size)]
    white = replace(used, data=whitener @ used.data, ch_names=names, ch_types=["misc"] * size)
    posterior, models = sweep(white, settings, verbose)
    posterior = _in_order(posterior, patterns / used.unit_scales()[:, None])
    gain, information = posterior.observation()
    fitted = xr.Dataset(
        {
            "whitener": (("component", "channel"), whitener),
            "component_mixing": (("component", "state"), posterior.mixing),
            "state_gain": (("component", "state"), gain),
            "state_information": (("state", "other_state"), information),
            "unit_scale": ("channel", used.unit_scales()),
            "duration": ((), used.duration, {"units": "s"}),
        },
        coords=used.channel_coords() | {"other_channel": used.ch_names},
        attrs=used.attrs() | {"unit": used.unit, "noise": "data" if noise_cov is None else "given"},
    )
    fitted = fitted.assign(_oscillators(posterior, patterns, used)).assign(models)
    fitted["noise_cov"] = (
        ("channel", "other_channel"),
        _residual_cov(fitted, posterior, patterns, used),
    )
    return fitted


def _centred(signal: Signal) -> Signal:
    if signal.lengths.min() < 2:
        raise DataError("A good segment is one sample long. Mark it as bad.")
    return replace(signal, data=signal.data - signal.data.mean(axis=1, keepdims=True))


def complex_maps(mixing: Array) -> Array:
    """Channels x oscillators, such that the signal is the real part of maps @ z."""
    return mixing[:, ::2] - 1j * mixing[:, 1::2]


def _in_order(posterior: Posterior, patterns: Array) -> Posterior:
    """Strongest first, and each turning forwards."""
    order = np.argsort(-np.linalg.norm(complex_maps(patterns @ posterior.mixing), axis=0))
    poles = posterior.poles[order]
    states = np.column_stack([2 * order, 2 * order + 1]).ravel()
    signs = np.column_stack([np.ones(len(poles)), np.where(poles.imag < 0, -1, 1)]).ravel()
    return replace(
        posterior,
        poles=poles.real + 1j * np.abs(poles.imag),
        mixing=posterior.mixing[:, states] * signs,
        doubt=posterior.doubt[np.ix_(states, states)] * np.outer(signs, signs),
        mixing_variance=posterior.mixing_variance[states],
    )


def _oscillators(posterior: Posterior, patterns: Array, signal: Signal) -> xr.Dataset:
    maps = complex_maps(patterns @ posterior.mixing).T / signal.unit_scales()
    peak = maps[np.arange(len(maps)), np.abs(maps).argmax(axis=1)]
    peak = np.where(peak == 0, 1, peak)
    radius, frequency = np.abs(posterior.poles), pole_frequency(posterior.poles, signal.sfreq)
    seconds, squared = damping_time(radius, signal.sfreq), {"units": f"({signal.unit})^2"}
    negligible = np.linalg.norm(complex_maps(posterior.mixing), axis=0) ** 2 < _NEGLIGIBLE
    if negligible.any():
        warn(
            f"{negligible.sum()} of the {len(maps)} oscillators explain next to nothing, and are "
            "flagged as negligible. Include smaller numbers in n_oscillators."
        )
    flags = np.where(negligible, "negligible", flag_modes(frequency, seconds, signal.attrs()))
    return xr.Dataset(
        {
            "frequency": ("oscillator", frequency, {"units": "Hz"}),
            "damping": ("oscillator", radius),
            "damping_time": ("oscillator", seconds, {"units": "s"}),
            "variance": ("oscillator", (np.abs(maps) ** 2).mean(axis=1), squared),
            "driving_variance": ("oscillator", np.abs(peak) ** 2 * (1 - radius**2), squared),
            "mixing": (("oscillator", "channel"), maps / peak[:, None]),
            "flag": ("oscillator", flags),
            "state_scale": ("oscillator", peak, {"units": signal.unit}),
        },
        coords={"oscillator": np.arange(len(maps))},
    )


def _residual_cov(
    fitted: xr.Dataset, posterior: Posterior, patterns: Array, signal: Signal
) -> Array:
    """The expected residual covariance, without the prior, and what PCA left out."""
    whitener, covariance = fitted["whitener"].values, signal.covariance()
    change = 2 * posterior.noise - np.eye(len(whitener)) - whitener @ covariance @ whitener.T
    return np.asarray(covariance + patterns @ change @ patterns.T)


def analytic_signals(fitted: xr.Dataset, signal: Signal) -> list[Array]:
    """For each segment, oscillators x times, in the unit of each one's strongest channel."""
    whitener, sfreq = fitted["whitener"].values, fitted.attrs["sfreq"]
    poles = fitted["damping"].values * np.exp(2j * np.pi * fitted["frequency"].values / sfreq)
    epochs = Epochs(whitener @ segment for segment in _centred(signal).segments())
    observation = (fitted[name].values for name in ("state_gain", "state_information"))
    return [
        fitted["state_scale"].values[:, None] * z for z in state_means(epochs, poles, *observation)
    ]


def maps_in(fitted: xr.Dataset, signal: Signal, derived: Signal) -> Array:
    """Oscillators x channels of `derived`, a linear mixture of the fitted `signal` (as parcels)."""
    white = fitted["whitener"].values @ _centred(signal).data
    patterns = np.linalg.solve(white @ white.T, white @ derived.data.T).T
    maps = complex_maps(patterns @ fitted["component_mixing"].values).T
    return np.asarray(maps / fitted["state_scale"].values[:, None])
