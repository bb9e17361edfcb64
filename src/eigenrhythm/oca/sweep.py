"""Fitting a model for each number of oscillators, and choosing one."""

import time
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import softmax

from eigenrhythm.core.errors import warn
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.oca.ascent import ascend
from eigenrhythm.oca.start import candidate_modes, first_guess
from eigenrhythm.oca.states import Epochs
from eigenrhythm.oca.variational import Posterior

_PROGRESS_SECONDS = 10.0
_STILL_RISING = 1e-3  # nats per sample and component; unexplained background gives ten times this


class Progress:
    """A line now and then, so that a short fit prints nothing."""

    def __init__(self, enabled: bool) -> None:
        self.enabled, self.label, self.last = enabled, "", time.monotonic()

    def __call__(self, passes: int, bound: float) -> None:
        if self.enabled and time.monotonic() - self.last >= _PROGRESS_SECONDS:
            self.last = time.monotonic()
            print(f"OCA: {self.label}, pass {passes}, bound {bound:.1f}", flush=True)


def sweep(white: Signal, settings: dict[str, Any], verbose: bool) -> tuple[Posterior, xr.Dataset]:
    """The chosen model, and a table of them all."""
    counts, epochs, progress = (
        settings["n_oscillators"],
        Epochs(white.segments()),
        Progress(verbose),
    )
    poles, maps = candidate_modes(
        white, max(counts), np.random.default_rng(settings["random_state"])
    )
    fits = []
    for number, count in enumerate(counts, start=1):
        progress.label = f"{count} oscillators (model {number} of {len(counts)})"
        start = first_guess(poles[:count], maps[:, :count])
        fits.append(ascend(epochs, start, settings["tol"], settings["max_iter"], progress))
    bounds = np.array([fit.posterior.bound for fit in fits])
    chosen = (
        int(bounds.argmax())
        if settings["selection"] == "maximum"
        else knee(np.array(counts), bounds)
    )
    if unfinished := [str(n) for n, fit in zip(counts, fits, strict=True) if not fit.converged]:
        warn(
            f"The fit of {', '.join(unfinished)} oscillators had not converged after "
            f"{settings['max_iter']} passes, so its bound is too low. Raise max_iter."
        )
    if len(counts) > 1 and bounds[-1] - bounds[:-1].max() > _STILL_RISING * white.data.size:
        warn(
            f"The bound is still rising at {counts[-1]} oscillators, the most tried. With too few, "
            "rhythms absorb the background and come out too slow and too damped. Extend "
            "n_oscillators, or lower n_pca_components."
        )
    models = xr.Dataset(
        {
            "bound": ("n_oscillators", bounds, {"units": "nats"}),
            "probability": ("n_oscillators", softmax(bounds)),
            "converged": ("n_oscillators", [fit.converged for fit in fits]),
            "n_passes": ("n_oscillators", [len(fit.bounds) for fit in fits]),
            "bound_history": ("iteration", fits[chosen].bounds, {"units": "nats"}),
        },
        coords={"n_oscillators": counts},
    )
    return fits[chosen].posterior, models


def knee(counts: Array, bounds: Array) -> int:
    """Where the bound stands furthest above the line from the first model to the last.

    It is never past the maximum, and is the maximum where the curve does not bend that way.
    """
    best = int(bounds.argmax())
    above = (bounds - np.interp(counts, counts[[0, -1]], bounds[[0, -1]]))[: best + 1]
    return int(above.argmax()) if above.max() > 0 else best
