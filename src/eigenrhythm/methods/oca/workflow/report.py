"""What the page says about oscillators."""

from typing import Any

import pandas as pd

from eigenrhythm.core.band_limits import Band, with_range
from eigenrhythm.methods.oca.settings import study_bands
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.section import by_recording, figures_of, names_of, prose
from eigenrhythm.pipeline.report.words import count, listed, paragraph, spread
from eigenrhythm.pipeline.result_tables import read_table

_RECORDING_CAPTION = (
    "Left: the spectrum of all oscillators and of each band's significant ones, and the bound and "
    "posterior q(M) of each number of oscillators. Right: the strongest significant alpha "
    "oscillators, then the strongest other significant ones, with frequency, damping "
    "time, maps, and 3 s of time course (blue) and amplitude (orange). Phase means something only "
    "where the magnitude is large; a smooth gradient there is a travelling wave."
)
_HEADERS = {
    "oscillator": "Oscillator",
    "frequency_hz": "Frequency (Hz)",
    "damping_time_s": "Damping time (s)",
    "variance": "Variance",
    "variance_unit": "Unit",
    "peak_channel": "Strongest in",
    "p_value": "p",
    "flag": "Flag",
}


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    coupling = read_table(job.input.coupling)
    coupling["recording"] = names_of(job, coupling)
    config, oscillators = job.settings["config"], read_table(job.input.oca_oscillators)
    bands, rhythms = study_bands(config["bands"]), oscillators[oscillators["significant"]]
    text = _methods_text(config["oca"], bands, len(coupling) > 0)
    n_at_cap = int(read_table(job.input.oca_quality)["oca_at_cap"].sum())
    return {
        **figures_of(job.input.oca_group_figures, job.input.oca_figures),
        **prose(_findings(phenotypes, coupling), text),
        "title": "Oscillators",
        "recording_caption": _RECORDING_CAPTION,
        "recording_tables": by_recording(job, rhythms, _HEADERS),
        "counts": phenotypes["oca_n_oscillators"],
        "alpha": phenotypes["oca_alpha_frequency_hz"].dropna(),
        "bands": bands,
        "n_significant": phenotypes["oca_n_significant"],
        "n_at_cap": n_at_cap,
        "coupling": coupling,
    }


def _findings(phenotypes: pd.DataFrame, coupling: pd.DataFrame) -> list[str]:
    alpha = phenotypes["oca_alpha_frequency_hz"].dropna()
    found = [
        f"A significant alpha oscillator was found in {len(alpha)} of "
        f"{count(len(phenotypes), 'recording')}, and more than one in "
        f"{(phenotypes['oca_alpha_n'] > 1).sum()}. The alpha frequency is {spread(alpha, 'Hz')}."
        if len(alpha)
        else "No recording has a significant alpha oscillator."
    ]
    if len(coupling):
        least = coupling.groupby("recording")["p_value"].min()
        found.append(
            f"Alpha amplitude follows the phase of a slow oscillator in {(least <= 0.05).sum()} of "
            f"{count(len(least), 'recording')} tested; chance alone would give "
            f"{0.05 * len(least):.1f}."
        )
    return found


def _methods_text(oca: dict[str, Any], bands: dict[str, Band], has_coupling: bool) -> str:
    kept, numbers = oca["n_pca_components"], oca["n_oscillators"]
    components = (
        f"the principal components that held {100 * kept:g}% of the variance"
        if kept < 1
        else f"at most {count(kept, 'principal component')}"
    )
    part = f"at most the first {oca['max_duration']:g} s" if oca["max_duration"] else "all"
    limits = (with_range(name, bands) for name in bands)
    offered = listed(numbers, "or") if numbers else "a rising number of"
    return paragraph(
        f"Oscillation component analysis (Das et al., 2024) used {part} of each "
        f"recording's good data. The {oca['space']} were whitened and reduced to {components}, "
        f"which were modelled as a mixture of {offered} damped oscillators by "
        "variational Bayes.",
        (not numbers or len(numbers) > 1)
        and f"The number was chosen at the {oca['selection']} of the variational bound.",
        "An oscillator was significant if its band held more power than the aperiodic background "
        "on both sides, at p ≤ 0.05 corrected for the search over frequency and spatial direction. "
        "Its frequency and damping were then refined by a Whittle likelihood fit to its peak.",
        f"Significant oscillators were summarised by band: {listed(limits)}. Alpha frequency was "
        "the centre of the posterior dominant peak in the spectrum that the oscillators made.",
        has_coupling
        and "Coupling of alpha amplitude to slow phase was measured by the mean vector length, for "
        f"up to three significant oscillators of each band, and tested against "
        f"{oca['n_surrogates']:,} "
        "time-shifted surrogates, corrected over a recording's pairs by the maximum statistic.",
    )
