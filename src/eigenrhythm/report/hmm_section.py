"""What the page says about transient states."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.hmm import events
from eigenrhythm.report.section import figures_of, names_of, prose
from eigenrhythm.report.words import count, listed, paragraph
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import Row, read_table
from eigenrhythm.study.steps.signals import merged, quality_of

_HEADERS = {"occupancy": "Occupancy", "lifetime_s": "Lifetime (s)", "interval_s": "Interval (s)"}
_CONNECTIONS = {
    "all": "",
    "self": "Connections between signals were fixed at zero.",
    "cross": "Self-connections were the same in all states.",
}


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    files = job.input.hmm_fit, job.input.hmm_spectra, job.input.hmm_events
    fitted, spectra, locked = map(read_dataset, files)
    clusters = read_table(job.input.hmm_clusters, text=("condition", "channels"))
    section = figures_of(job.input.hmm_figures, []) | {
        "title": "States",
        "recording_caption": "How this recording moves among the group's states.",
        "recording_tables": _dynamics(job, phenotypes, fitted["state"].values.tolist()),
        "warnings": merged(*map(quality_of, (fitted, spectra, locked)))["warnings"],
        "channels": fitted["channel"].values.tolist(),
        "n_signals": fitted.sizes["signal"],
        "explained": fitted["explained_variance"].item() if "basis" in fitted else None,
        "lags": fitted["lag"].values.tolist() if "lag" in fitted.coords else [],
        "n_models": fitted["free_energy"].size,
        "agreement": np.sort(fitted["agreement"].values)[:-1].tolist(),
        "n_flips": int((fitted["flips"] < 0).sum()) if "template" in fitted else None,
        "states": [_state(number, phenotypes, spectra) for number in fitted["state"].values],
        "switching": phenotypes["hmm_switching_rate_hz"].median(),
        "conditions": _conditions(locked, clusters[clusters["p_value"] <= events.ALPHA]),
        "least": events.MIN_OBSERVATIONS,
    }
    text = _methods_text(job.settings["config"], section, "pdc" in spectra)
    return section | prose(_findings(section), text)


def _state(number: int, phenotypes: pd.DataFrame, spectra: xr.Dataset) -> Row:
    names = ("lifetime_s", "interval_s")
    row = {name: phenotypes[f"hmm_state{number}_{name}"].dropna().median() for name in names}
    row["occupancy"] = phenotypes[f"hmm_state{number}_occupancy"].mean()
    power = spectra["power"].sel(state=number, freq=slice(1, events.HIGHEST_HZ))
    if power.isnull().any():
        return row | {"peak_hz": np.nan, "peak_channel": "n/a"}
    peak = power.isel(power.argmax(...))
    return row | {"peak_hz": peak["freq"].item(), "peak_channel": peak["channel"].item()}


def _conditions(locked: xr.Dataset, significant: pd.DataFrame) -> list[Row]:
    facts, rows = ("condition", "tested_over", "n_observations", "n_trials", "n_participants"), []
    for index in range(locked.sizes.get("condition", 0)):
        row = {name: locked[name].values[index] for name in facts}
        own = significant[significant["condition"] == row["condition"]]
        rows.append(row | {"clusters": own.to_dict("records")})
    return rows


def _dynamics(job: Job, phenotypes: pd.DataFrame, states: list[int]) -> dict[str, pd.DataFrame]:
    def table(row: Row) -> pd.DataFrame:
        columns = {
            title: [row[f"hmm_state{n}_{key}"] for n in states] for key, title in _HEADERS.items()
        }
        return pd.DataFrame({"State": states, **columns})

    return dict(
        zip(names_of(job, phenotypes), map(table, phenotypes.to_dict("records")), strict=True)
    )


def _findings(section: dict[str, Any]) -> list[str]:
    states, found = section["states"], ["One state describes all the data, so nothing switches."]
    if len(states) > 1:
        shares = listed(f"{state['occupancy']:.0%}" for state in states)
        lives = [f"{each['lifetime_s']:.2g}" for each in states]
        known = all(np.isfinite(each["lifetime_s"]) for each in states)
        found = [
            f"The model's {len(states)} states take {shares} of the time"
            + (f", in visits that typically last {listed(lives)} s." if known else ".")
        ]
        peaks = [
            f"at {each['peak_hz']:.3g} Hz in {each['peak_channel']} for state {number}"
            for number, each in enumerate(states)
            if np.isfinite(each["peak_hz"])
        ]
        found += [f"Power is greatest {listed(peaks)}."] if peaks else []
    for each in section["conditions"]:
        if each["n_observations"] < section["least"]:
            found.append(f"Changes around {each['condition']} were not tested: too few trials.")
            continue
        clusters = [row for row in each["clusters"] if row["measure"] == "occupancy"]
        changes = sorted({(int(row["state"]), row["direction"]) for row in clusters})
        what = listed(f"state {n} {way}s" for n, way in changes) or "no state clearly changes"
        found.append(
            f"Around {each['condition']}, {what} in occupancy (cluster test over "
            f"{each['n_observations']} "
            f"{each['tested_over']}, at p ≤ {events.ALPHA})."
        )
    return found


def _methods_text(config: dict[str, Any], section: dict[str, Any], has_pdc: bool) -> str:
    hmm, channels, lags = config["hmm"], section["channels"], section["lags"]
    place = "parcel" if config["space"] == "sources" else "channel"
    consecutive = len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1
    connections = hmm["connections"]
    spectra = (
        f"the state-wise multitaper (Thomson, 1982) with {hmm['bandwidth']:g} Hz smoothing"
        if hmm["spectra"] == "multitaper"
        else "an autoregressive model weighted by each state's probability"
    )
    return paragraph(
        f"A hidden Markov model with {count(len(section['states']), 'state')} (Vidaurre et al., "
        "2016) was fitted to all recordings by variational Bayes, without knowledge of events, on "
        f"{listed(channels) if len(channels) <= 8 else count(len(channels), place)}, standardised "
        "within each recording.",
        section["n_flips"] is not None
        and "Signs were first aligned across recordings by their lagged partial correlations.",
        section["explained"] is not None
        and f"The signals were reduced to {count(section['n_signals'], 'principal component')} "
        f"({section['explained']:.0%} of the variance).",
        "Each state was a multivariate autoregressive model with lags of "
        f"{f'{lags[0]} to {lags[-1]}' if consecutive else listed(lags)} samples."
        if lags
        else "Each state was a Gaussian distribution of Hilbert envelopes.",
        lags
        and (
            _CONNECTIONS[connections]
            if isinstance(connections, str)
            else "Chosen connections were fixed at zero or shared by the states."
        ),
        f"The noise covariance was {hmm['noise']}, and "
        f"{'shared by the states' if hmm['shared_noise'] else 'particular to each state'}.",
        f"The fit with the lowest free energy from {count(hmm['n_starts'], 'start')}"
        + (
            f" of each of {section['n_models']} candidate models "
            f"({listed(hmm['n_states'], 'or')} states)"
            if section["n_models"] > 1
            else ""
        )
        + " was kept.",
        "Occupancy was a state's mean probability; lifetimes and intervals came from the Viterbi "
        f"path. State spectra were estimated by {spectra}.",
        has_pdc
        and "Coherence and partial directed coherence (Baccalá and Sameshima, 2001) were derived "
        "from them.",
        _events_text(hmm, section),
    )


def _events_text(hmm: dict[str, Any], section: dict[str, Any]) -> str:
    tested = [each for each in section["conditions"] if each["n_observations"] >= section["least"]]
    if not tested:
        return ""
    (start, stop), (first, last) = hmm["event_window"], hmm["event_baseline"]
    conditions = listed(f"{each['condition']} (over {each['tested_over']})" for each in tested)
    return (
        f"From {start:g} to {stop:g} s around {conditions}, changes from the baseline ({first:g} "
        f"to {last:g} s) were tested by two-sided sign-flip tests on cluster extent (Maris and "
        f"Oostenveld, 2007; threshold t = {events.CLUSTER_THRESHOLD:g}, up to "
        f"{hmm['n_permutations']:,} permutations), corrected within each measure and condition."
    )
