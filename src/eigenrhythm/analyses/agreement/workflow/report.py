"""What the page says about agreement between methods."""

from pathlib import Path
from typing import Any

import pandas as pd

from eigenrhythm.analyses.agreement.links import ALPHA, MIN_POWER_RATIO
from eigenrhythm.analyses.agreement.workflow.peak_text import peak_findings, peak_methods
from eigenrhythm.analyses.agreement.workflow.plan import LINKED_METHODS, MATCHED_METHODS
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.recording import ENTITIES
from eigenrhythm.pipeline.report.section import names_of, prose
from eigenrhythm.pipeline.report.words import listed, paragraph
from eigenrhythm.pipeline.result_tables import Row, read_table

_TARGETS = {"nmf": "an NMF generator", "hmm": "an HMM state"}
_CONTROLS = {"nmf": "shuffled maps", "hmm": "states reversed in time"}


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    rhythms, pairs = read_table(job.input.rhythms, ["band"]), read_table(job.input.agreement)
    matched, linked = (
        [method for method in kind if method in job.settings["methods"]]
        for kind in (MATCHED_METHODS, LINKED_METHODS)
    )
    names = names_of(job, rhythms)
    return {
        "title": "Agreement between methods",
        **prose(
            _findings(rhythms, pairs, matched, len(phenotypes))
            + peak_findings(pairs, job.settings["config"]),
            paragraph(_methods_text(job.settings["config"], matched, linked), peak_methods(pairs)),
        ),
        "recording_figures": [],
        "recording_caption": "",
        "recording_tables": {
            name: _readable(rows, matched, linked) for name, rows in rhythms.groupby(names)
        },
        "figures": Path(job.input.agreement_figures),
        "n_rhythms": len(rhythms),
        "n_confirmed": int((rhythms["n_methods"] > 1).sum()),
        "kinds": _kinds(rhythms),
        "pairs": pairs.to_dict("records"),
    }


def _listed(methods: list[str]) -> str:
    return listed(method.upper() for method in methods)


def _findings(
    rhythms: pd.DataFrame, pairs: pd.DataFrame, matched: list[str], n_recordings: int
) -> list[str]:
    if rhythms.empty:
        return [f"{_listed(matched)} found no rhythm, so there is nothing to compare."]
    confirmed, findings = rhythms[rhythms["n_methods"] > 1], []
    if len(matched) > 1:
        findings.append(
            f"{len(confirmed)} of {len(rhythms)} rhythms are confirmed by at least two of "
            f"{_listed(matched)}, in {len(confirmed.drop_duplicates(list(ENTITIES)))} of "
            f"{n_recordings} recordings."
        )
        if (status := pairs["status"].iloc[0]).startswith("not"):
            findings = [f"Agreement between {_listed(matched)} was {status}."]
    for row in pairs[pairs["first"] == "rhythms"].dropna(subset="n_matched").itertuples():
        findings.append(
            f"{row.n_matched:.0f} of {row.n_first} rhythms that could be compared are linked to "
            f"{_TARGETS[row.second]}; {_CONTROLS[row.second]} give "
            f"{row.expected_by_chance:.1f}."
        )
    return findings


def _methods_text(config: dict[str, Any], matched: list[str], linked: list[str]) -> str:
    limits, place = config["agreement"], "parcels" if config["space"] == "sources" else "channels"
    least = limits["min_map_correlation"]
    text = [f"Each rhythm found by {_listed(matched)} was described by its power over {place}."]
    if len(matched) > 1:
        text.append(
            "Within each recording, rhythms were matched one to one between methods if their "
            f"frequencies differed by at most {limits['max_frequency_difference']:g} Hz and their "
            f"maps correlated at r ≥ {least:g}. Matching was repeated with shuffled maps, to "
            "estimate how often it succeeds by chance."
        )
    if "nmf" in linked:
        text.append(
            "A rhythm within the NMF pass band was linked to the generator whose map, averaged "
            f"within parcels, correlated best with its own, if r ≥ {least:g}."
        )
    if "hmm" in linked:
        text.append(
            "A rhythm was linked to the HMM state whose probability correlated best with its "
            f"power over time, if that power was at least {MIN_POWER_RATIO:g} times as high in the "
            f"state as outside it (p ≤ {ALPHA:g} against circular shifts, corrected over states)."
        )
    return " ".join(text)


def _kinds(rhythms: pd.DataFrame) -> list[Row]:
    """One row for each band and set of methods."""
    kinds = [
        {
            "band": band or "other",
            "methods": _listed(methods.split()),
            "n_methods": len(methods.split()),
            "count": len(rows),
            "n_recordings": len(rows.drop_duplicates(list(ENTITIES))),
            "frequency": rows["frequency_hz"].median(),
            "place": rows["peak_channel"].mode().iloc[0],
        }
        for (band, methods), rows in rhythms.groupby(["band", "methods"])
    ]
    return sorted(kinds, key=lambda kind: (-kind["n_methods"], -kind["count"]))


def _readable(rows: pd.DataFrame, matched: list[str], linked: list[str]) -> pd.DataFrame:
    records = rows.to_dict("records")
    return pd.DataFrame(
        {
            "Rhythm": rows["rhythm"].tolist(),
            "Frequency (Hz)": rows["frequency_hz"].round(2).tolist(),
            "Strongest in": rows["peak_channel"].tolist(),
            **{m.upper(): [_cell(row, m) for row in records] for m in (*matched, *linked)},
            **({"Note": rows["note"].tolist()} if rows["note"].any() else {}),
        }
    )


def _cell(row: Row, method: str) -> str:
    if (status := str(row[f"{method}_status"])).startswith("not"):
        return status
    if method == "nmf":
        r = row["nmf_map_correlation"]
        return f"generator {row['nmf_generator']:.0f}, {row['nmf_side']} (r = {r:.2f})"
    if method == "hmm":
        return f"state {row['hmm_state']:.0f} ({row['hmm_power_ratio']:.1f} times the power)"
    decay = row[f"{method}_decay_time_s"]
    lasts = "decay time unknown" if pd.isna(decay) else f"decays in {decay:.2f} s"
    return f"{row[f'{method}_frequency_hz']:.2f} Hz, {lasts}"
