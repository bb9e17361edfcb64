"""What the page says about spectra."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eigenrhythm.core.band_limits import Band, covered, in_hertz, with_range
from eigenrhythm.core.files import read_json
from eigenrhythm.core.shown_units import shown_unit
from eigenrhythm.methods.spectrum.limits import Limits
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.data_words import data_words
from eigenrhythm.pipeline.report.section import figures_of, names_of, prose
from eigenrhythm.pipeline.report.words import count, listed, paragraph, spread
from eigenrhythm.pipeline.result_tables import read_table

_RECORDING_CAPTION = (
    "Left: the mean spectrum of the {places}, with their range in grey. The fit should follow the "
    "measured line, and a rhythm is what stands above the background. Right: how steeply the "
    "background falls (its exponent), and alpha's share of the power."
)
_OVERVIEW_CAPTION = (
    "The mean spectrum of the {places}, with its 95% interval over people. The intervals include "
    "differences between people, so an overlap does not rule out a change within each."
)
_COLUMNS = ("peak_hz", "centre_of_gravity_hz", "exponent", "offset", "knee_hz", "r_squared")
_HEADERS = (
    *("Alpha peak (Hz)", "Its centre of gravity (Hz)", "Exponent", "Offset (dB)", "Knee (Hz)"),
    "Fit (R²)",
)


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    config, quality = job.settings["config"], read_table(job.input.spectrum_quality)
    stored, folder = read_json(job.input.spectrum_range), Path(job.input.spectrum_group_figures)
    limits = Limits.from_text(stored["limits"])
    parts = {name: covered(band, limits.passed) for name, band in config["bands"].items()}
    bands = {name: part for name, part in parts.items() if part}
    table, places = _table(phenotypes, bands), data_words(job).places
    table = table if stored["knee"] else table.drop(columns="Knee (Hz)")
    fitted = limits.fitted(config["spectrum"]["fit_range"])
    text = _methods_text(config, limits, bands, quality, stored)
    table.insert(0, "Recording", names_of(job, phenotypes))
    return {
        **figures_of(str(folder), job.input.spectrum_figures),
        **prose(_findings(phenotypes, fitted), text),
        "title": "Spectra",
        "recording_caption": _RECORDING_CAPTION.format(places=places),
        "overview_figure": folder / "spectra.png",
        "overview_caption": _OVERVIEW_CAPTION.format(places=places),
        "has_maps": (folder / "maps.png").exists(),
        "own_findings": [_peak_finding(phenotypes), *_background_findings(phenotypes, fitted)],
        "cautions": stored["cautions"],
        "table": table,
    }


def _table(phenotypes: pd.DataFrame, bands: dict[str, Band]) -> pd.DataFrame:
    table = phenotypes[[f"spectrum_{name}" for name in _COLUMNS]].set_axis(_HEADERS, axis=1)
    factors = [shown_unit(str(unit)).factor for unit in phenotypes["spectrum_power_unit"]]
    table["Offset (dB)"] = 10 * (table["Offset (dB)"].astype(float) + np.log10(factors))
    for name in bands:
        shares = phenotypes[f"spectrum_{name}_relative_power"]
        table[f"% of power in {with_range(name, bands)}"] = 100 * shares
    return table.round(2)


def _findings(phenotypes: pd.DataFrame, fitted: Band | None) -> list[str]:
    is_said = phenotypes["iaf_hz"].notna().any()  # the same measure, which is announced once
    return [_peak_finding(phenotypes)] * (not is_said) + _background_findings(phenotypes, fitted)


def _peak_finding(phenotypes: pd.DataFrame) -> str:
    if (peaks := phenotypes["spectrum_peak_hz"].dropna()).empty:
        return "No recording's spectrum has an alpha peak above the background."
    return (
        f"The spectrum has an alpha peak in {len(peaks)} of {count(len(phenotypes), 'recording')}, "
        f"at {spread(peaks, 'Hz')}."
    )


def _background_findings(phenotypes: pd.DataFrame, fitted: Band | None) -> list[str]:
    found = []
    if fitted and len(exponents := phenotypes["spectrum_exponent"].dropna()):
        found.append(
            f"The background's (aperiodic) exponent, which says how steeply power falls from "
            f"{in_hertz(fitted)}, is {spread(exponents)}. The fits explain "
            f"{spread(phenotypes['spectrum_r_squared'], '', '.0%')} of each spectrum's variance."
        )
    if len(knees := phenotypes["spectrum_knee_hz"].dropna()):
        found.append(
            f"The background has a knee in {count(len(knees), 'recording')}, at "
            f"{spread(knees, 'Hz', '.1f')}. The exponent is that above the knee."
        )
    return found


def _background_text(study: dict[str, Any]) -> str:
    shape = "without a knee"
    if study["knee"]:
        shape = "with a knee, which was first fitted jointly with up to three peaks"
    if "n_judged" not in study:
        return f"The background was a power law {shape}."
    return (
        f"A knee clearly improved the fit in {study['n_with_knee']} of "
        f"{count(study['n_judged'], 'recording')}. The study had one model for all, and its "
        f"background was a power law {shape}."
    )


def _methods_text(
    config: dict[str, Any],
    limits: Limits,
    bands: dict[str, Band],
    quality: pd.DataFrame,
    study: dict[str, Any],
) -> str:
    chosen, place = config["spectrum"], "parcel" if config["space"] == "sources" else "channel"
    fitted = limits.fitted(chosen["fit_range"])
    ends = [end for part in bands.values() for end in part]
    top, windows = max([*ends, chosen["fit_range"][1]]), quality["spectrum_window_s"]
    gaps = [f"{a:.3g} to {b:.3g} Hz" for a, b in limits.gaps if a < top]
    lengths = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (windows.min(), windows.max())))
    return paragraph(
        f"Each {place}'s power spectrum was estimated by Welch's method (Welch, 1967), from Hann "
        f"windows of {lengths} s that overlapped by half and crossed no gap in the good data.",
        bands
        and "Absolute power was its integral over "
        + listed(with_range(name, bands) for name in bands)
        + f", and relative power the share of that from {min(ends):.3g} to {max(ends):.3g} Hz.",
        fitted
        and f"Spectra were fitted from {in_hertz(fitted)} with eigenrhythm's implementation of "
        "the FOOOF algorithm (Donoghue et al., 2020), as a "
        f"background and at most {count(chosen['max_n_peaks'], 'Gaussian peak')}, of at least "
        f"{10 * chosen['min_peak_height']:g} dB and 2 SD, up to 12 Hz wide. "
        f"{_background_text(study)} Periodic power was the spectrum less the background, "
        "integrated over the fitted part of each band.",
        gaps
        and f"Mains lines and notches ({listed(gaps)}) were left out of the fit, and interpolated "
        "for band power.",
        f"These measures were averaged over {place}s. The alpha peak was the centre of the "
        f"dominant peak within 1 Hz of the alpha band in the mean spectrum of the posterior "
        f"{place}s, or of all where their places were unknown, if it stood out from both flanks. "
        "The centre of gravity was the mean frequency of the power above the background in that "
        "range, within 25% of the peak.",
    )
