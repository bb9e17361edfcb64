"""What the page says about the sensitivity analysis."""

from pathlib import Path
from typing import Any

import pandas as pd

from eigenrhythm.analyses.sensitivity.workflow.figures import variant_labels
from eigenrhythm.analyses.sensitivity.workflow.plan import MAIN
from eigenrhythm.core.grouping import by_kind
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.section import names_of, prose
from eigenrhythm.pipeline.report.words import count
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.stats.estimate import ESTIMATED

_HEADERS = {
    "label": "Variant",
    "n_modes": "Significant modes",
    "n_found_again": "Main modes found again",
    "iaf_hz": "Alpha frequency (Hz)",
    "alpha_damping_time_s": "Alpha damping time (s)",
    "status": "Status",
}


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    fits, variants = map(
        read_table, (job.input.sensitivity_recordings, job.input.sensitivity_variants)
    )
    labels = variant_labels(variants)
    fits, variants = (each.assign(label=each["variant"].map(labels)) for each in (fits, variants))
    fits["name"] = names_of(job, fits)
    lost = fits[fits["status"] != ESTIMATED]
    warned = fits[(fits["note"] != "") & (fits["variant"] != MAIN)]
    return {
        "title": "Sensitivity to settings",
        **prose(
            _findings(variants[variants["variant"] != MAIN], len(lost), len(phenotypes)),
            _methods_text(variants),
        ),
        "recording_figures": [],
        "recording_caption": "",
        "recording_tables": {
            name: rows[list(_HEADERS)].round(3).rename(columns=_HEADERS).reset_index(drop=True)
            for name, rows in fits.groupby("name")
        },
        "figures": Path(job.input.sensitivity_figures),
        "variants": variants.to_dict("records"),
        "lost": [
            {"label": label, "status": status, "names": rows["name"].tolist()}
            for (label, status), rows in lost.groupby(["label", "status"], sort=False)
        ],
        "warnings": by_kind(
            zip(warned["name"] + " with " + warned["label"], warned["note"], strict=True)
        ),
    }


def _findings(others: pd.DataFrame, n_lost: int, n_recordings: int) -> list[str]:
    findings, by_label = [], others.set_index("label")
    if len(shift := by_label["iaf_largest_difference_hz"].dropna()):
        findings.append(
            f"Over {count(len(shift), 'other setting')} of the eigenmode analysis, a recording's "
            f"alpha modes moved by at most {shift.max():.2f} Hz ({shift.idxmax()})."
        )
    if len(share := by_label["share_found_again"].dropna()):
        least = f"With {share.idxmin()}, the fewest of the main modes were found again: "
        every = "Each other setting found all of the main modes again."
        findings.append(f"{least}{share.min():.1%}." if share.min() < 1 else every)
    if len(ratio := by_label["alpha_damping_ratio"].dropna()):
        findings.append(
            f"In the median, alpha damping times were {ratio.min():.2f} to {ratio.max():.2f} times "
            "the main ones."
        )
    if len(r := by_label["alpha_network_similarity"].dropna()):
        findings.append(
            f"The group's mean alpha network correlated with the main one at r = {r.min():.2f} at "
            "worst."
        )
    if n_lost:
        findings.append(
            f"{n_lost} of {len(others) * n_recordings} fits with other settings were not "
            "estimated, as the recording could not support them."
        )
    return findings or [
        "The other settings gave no significant mode to compare with the main ones."
    ]


def _methods_text(variants: pd.DataFrame) -> str:
    changes = []
    for column, name, unit in (
        ("order", "model orders", ""),
        ("sfreq_hz", "sampling rates", " Hz"),
    ):
        if len(values := sorted(set(variants[column]))) > 1:
            changes.append(f"at {name} of {', '.join(f'{each:g}' for each in values)}{unit}")
    crossed = " in every combination" if len(changes) > 1 else ""
    parts = [" and ".join(changes) + crossed] if changes else []
    if variants["orthogonalized"].nunique() > 1:
        parts.append("with and without orthogonalisation at the main order and rate")
    again = " Each rate was processed afresh from the recording."
    return (
        f"The eigenmode analysis was run {', and '.join(parts)} (Quinn et al., 2021)."
        f"{again if variants['sfreq_hz'].nunique() > 1 else ''} Each variant had its own "
        "permutation test, and was compared with the main analysis of the same recordings in its "
        "significant modes, alpha frequency, alpha damping time and group networks."
    )
