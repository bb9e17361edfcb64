"""A whole fit: recordings in, and out the dataset that is stored."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.hmm import prepare, signs
from eigenrhythm.hmm.design import Design
from eigenrhythm.hmm.results import models_dataset, states_dataset
from eigenrhythm.hmm.settings import WAYS_OUT, require_tractable
from eigenrhythm.hmm.spool import Spool
from eigenrhythm.hmm.training import Cohort, Run, Trainer, agreement, best_of, designs_of

Readers = Mapping[str, Callable[[], Signal]]  # by name; each gives the same channels

_SAMPLES_PER_PARAMETER = 5
_EMPTY, _DOMINANT, _DISAGREEMENT = 1e-3, 0.95, 0.8
_FLICKER = 0.05  # s


def fit_states(
    readers: Readers, settings: dict[str, Any], template: xr.DataArray | None, verbose: bool
) -> xr.Dataset:
    with prepared(readers, settings, template) as (cohort, inputs):
        candidates: dict[tuple[int, int], list[list[float]]] = {}
        converged: dict[tuple[int, int], bool] = {}
        chosen: list[Run] = []
        for index, design in enumerate(designs_of(settings, inputs.sizes["signal"])):
            _require_samples(cohort, design, settings)
            trainer = Trainer(cohort, design, settings)
            for count in settings["n_states"]:
                runs = trainer.fit(count)
                best = best_of(runs)
                candidates[index, count] = [run.history for run in runs]
                converged[index, count] = best.converged
                if not chosen or best.history[-1] < best_of(chosen).history[-1]:
                    chosen = runs
                if verbose:
                    print(
                        f"{count} state(s), {len(design.lags)} lag(s): free energy "
                        f"{best.history[-1]:.1f} after {len(best.history)} iterations"
                    )
        best = best_of(chosen)
        decoder = best.posterior.decoder()
        shares = agreement(cohort, decoder, [run.posterior.decoder() for run in chosen])
        occupancy = np.array([decoder.probabilities(*each).mean(axis=0) for each in cohort])
    models = models_dataset(candidates, converged, best.history, shares)
    fitted = xr.merge([inputs, states_dataset(best, occupancy), models], combine_attrs="override")
    _warn_of_doubts(fitted)
    return fitted


@contextmanager
def prepared(
    readers: Readers, settings: dict[str, Any], template: xr.DataArray | None
) -> Iterator[tuple[Cohort, xr.Dataset]]:
    """The signals to model, and how they were made from the channels."""
    with Spool() as modelled:
        with Spool() as channels, Spool() as correlations:
            lengths, rank, inputs = _read(readers, settings, channels, correlations)
            inputs = inputs.merge(_align(inputs, correlations, settings, template))

            def observations() -> Iterator[Array]:
                for data, flips, each in zip(
                    channels, inputs["flips"].values, lengths, strict=True
                ):
                    yield prepare.observed(data * flips[:, None], each, settings["observation"])

            names, basis = inputs["channel"].values.tolist(), None
            rank = rank if settings["observation"] == "mar" else _envelope_rank(observations())
            if kept := prepare.components_to_keep(settings, len(names), rank):
                basis, share = prepare.principal_basis(observations(), kept, rank)
                require_tractable(settings | {"n_pca_components": None}, len(basis))
                names = [f"PC{number}" for number in range(len(basis))]
                inputs["basis"] = (("signal", "channel"), basis)
                inputs["explained_variance"] = share
            for data in observations():
                modelled.append(data if basis is None else basis @ data)
        yield Cohort(modelled, lengths, inputs.attrs["sfreq"]), inputs.assign_coords(signal=names)


def _envelope_rank(envelopes: Iterator[Array]) -> int:
    return min(prepare.estimate_rank(np.atleast_2d(np.cov(each))) for each in envelopes)


def _read(
    readers: Readers, settings: dict[str, Any], channels: Spool, correlations: Spool
) -> tuple[list[Array], int, xr.Dataset]:
    lengths, ranks, inputs = list[Array](), [], xr.Dataset()
    for name, read in readers.items():
        try:
            signal = prepare.standardised(read())
            require_tractable(settings, len(signal.data))
            require_modelled(designs_of(settings, len(signal.data))[0], signal)
        except DataError as error:
            raise DataError(f"Recording {name}: {error}" if len(readers) > 1 else error) from None
        if not lengths:
            attrs = replace(signal, rank=None).attrs()
            inputs = xr.Dataset(coords=signal.channel_coords(), attrs=attrs)
        channels.append(signal.data)
        lengths.append(signal.lengths)
        ranks.append(prepare.rank_of(signal))
        if settings["align_signs"]:
            correlations.append(signs.partial_correlations(signal, signs.sign_lags(signal.sfreq)))
    return lengths, min(ranks), inputs.assign_coords(recording=list(readers))


def _align(
    inputs: xr.Dataset, correlations: Spool, settings: dict[str, Any], pinned: xr.DataArray | None
) -> xr.Dataset:
    flips = np.ones((inputs.sizes["recording"], inputs.sizes["channel"]), np.int8)
    found = xr.Dataset({"flips": (("recording", "channel"), flips)})
    if not settings["align_signs"]:
        return found
    names, sfreq = inputs["channel"].values.tolist(), inputs.attrs["sfreq"]
    if pinned is None:
        template = signs.find_template(
            correlations, np.random.default_rng(settings["random_state"])
        )
    elif pinned.attrs["sfreq"] != sfreq or set(names) != set(pinned["channel"].values):
        raise DataError(
            f"The sign template is for {', '.join(pinned['channel'].values)} at "
            f"{pinned.attrs['sfreq']:g} Hz. Use those channels and that rate, or no template."
        )
    else:
        template = pinned.sel(channel=names, other_channel=names).values
    # The same matching as for a new recording, so that decoding these again flips them alike.
    found["flips"].values[:] = [signs.match(each, template) for each in correlations]
    found["template"] = (("sign_lag", "channel", "other_channel"), template, {"sfreq": sfreq})
    lags = ("sign_lag", signs.sign_lags(sfreq), {"units": "samples"})
    return found.assign_coords(sign_lag=lags, other_channel=names)


def require_modelled(design: Design, signal: Signal) -> None:
    if signal.lengths.max() <= design.skip:
        raise DataError(
            f"The longest good segment has {signal.lengths.max()} samples, and the longest lag is "
            f"{design.skip}. Use shorter lags, or longer segments."
        )
    if short := np.count_nonzero(signal.lengths <= design.skip):
        warn(f"{short} segment(s) are no longer than the longest lag, and are left out.")


def _require_samples(cohort: Cohort, design: Design, settings: dict[str, Any]) -> None:
    per_state = design.size if settings["noise"] == "full" else design.n_predictors + 1
    needed = _SAMPLES_PER_PARAMETER * per_state * max(settings["n_states"])
    if (count := cohort.n_modelled(design).sum()) < needed:
        raise DataError(
            f"{count / cohort.sfreq:.4g} s of data is too little for {max(settings['n_states'])} "
            f"state(s) of this size: they need at least {needed / cohort.sfreq:.4g} s, and many "
            f"times that to be trusted. Use more data or fewer states. Or: {WAYS_OUT}"
        )


def _warn_of_doubts(fitted: xr.Dataset) -> None:
    if unfinished := int((~fitted["converged"]).sum()):
        warn(f"{unfinished} model(s) had not converged at max_iter. Raise it.")
    if fitted.sizes["state"] == 1:
        return
    if empty := np.flatnonzero(fitted["occupancy"] < _EMPTY).tolist():
        warn(f"State(s) {', '.join(map(str, empty))} are all but empty. Use fewer states.")
    if stuck := int((fitted["recording_occupancy"].max("state") > _DOMINANT).sum()):
        warn(
            f"One state takes over {_DOMINANT:.0%} of {stuck} recording(s), so states may mark "
            "recordings or artefacts and not transient activity. Try fewer signals or lags."
        )
    leaving = fitted["occupancy"].values @ (1 - np.diag(fitted["transition"]))
    if (lifetime := 1 / (leaving * fitted.attrs["sfreq"])) < _FLICKER:
        warn(
            f"Visits last {1000 * lifetime:.0f} ms on average, under a cycle of most rhythms, so "
            "states may follow phase or correlated noise. Try noise: full, or lags with no offset."
        )
    shares = np.sort(fitted["agreement"].values)
    if len(shares) > 1 and shares[-2] < _DISAGREEMENT:
        warn(
            f"No other start found the best one's states: the nearest agrees on {shares[-2]:.0%} "
            "of samples. Raise n_starts, or use fewer states."
        )
