"""The states of any recording, by a stored model."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.hmm import prepare, signs
from eigenrhythm.hmm.decoder import Decoder
from eigenrhythm.hmm.design import Design
from eigenrhythm.hmm.fitting import require_modelled

UNKNOWN = -1  # in a path, where the lags are not yet available


@dataclass(frozen=True)
class Decoded:
    signal: Signal  # standardised, with its signs aligned
    probability: Array  # samples x states; NaN where the lags are not yet available
    path: Array


def decoder_of(fitted: xr.Dataset) -> Decoder:
    lags = tuple(fitted["lag"].values.tolist()) if "lag" in fitted.coords else ()
    design = Design(lags, fitted.sizes["signal"], fitted.sizes["block"] > 1, max(lags, default=0))
    names = ("factor", "constant", "initial", "transition")
    return Decoder(design, *(fitted[f"decoder_{name}"].values for name in names))


def aligned(fitted: xr.Dataset, signal: Signal) -> Signal:
    signal = prepare.standardised(signal)
    if "template" not in fitted:
        return signal
    correlations = signs.partial_correlations(signal, fitted["sign_lag"].values)
    flips = signs.match(correlations, fitted["template"].values)
    return replace(signal, data=signal.data * flips[:, None])


def decode(fitted: xr.Dataset, signal: Signal) -> Decoded:
    decoder, signal = decoder_of(fitted), aligned(fitted, signal)
    require_modelled(decoder.design, signal)
    data = prepare.observed(
        signal.data, signal.lengths, "mar" if decoder.design.lags else "envelope"
    )
    if "basis" in fitted:
        data = fitted["basis"].values @ data
    known = decoder.design.modelled(signal.lengths)
    probability = np.full((len(known), fitted.sizes["state"]), np.nan)
    path = np.full(len(known), UNKNOWN, np.int8)
    probability[known] = decoder.probabilities(data, signal.lengths)
    path[known] = decoder.path(data, signal.lengths)
    return Decoded(signal, probability, path)


def by_segment(values: Array, signal: Signal) -> list[Array]:
    return np.split(values, np.cumsum(signal.lengths)[:-1])


def dynamics(decoded: Decoded) -> xr.Dataset:
    """Lifetime is the time in a state per exit from it, and interval the time outside per entry.

    Visits that the end of a segment cuts short then count for the time that was seen. A mean over
    whole visits alone would favour the brief ones.
    """
    k, sfreq = decoded.probability.shape[1], decoded.signal.sfreq
    steps = np.zeros(k * k)
    for path in by_segment(decoded.path.astype(int), decoded.signal):
        known = path[path != UNKNOWN]
        steps += np.bincount(known[:-1] * k + known[1:], minlength=k * k)
    table = steps.reshape(k, k)
    inside, stays = table.sum(axis=1), np.diag(table)
    exits, entries = inside - stays, table.sum(axis=0) - stays
    return xr.Dataset(
        {
            "occupancy": ("state", np.nanmean(decoded.probability, axis=0)),
            "lifetime": ("state", _ratio(inside / sfreq, exits), {"units": "s"}),
            "interval": ("state", _ratio((table.sum() - inside) / sfreq, entries), {"units": "s"}),
            "switching_rate": ((), _ratio(exits.sum() * sfreq, table.sum()), {"units": "Hz"}),
        },
        coords={"state": np.arange(k)},
    )


def _ratio(amount: Array, count: Array) -> Array:
    return np.asarray(amount / np.where(count > 0, count, np.nan))
