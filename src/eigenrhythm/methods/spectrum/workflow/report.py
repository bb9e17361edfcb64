"""What the page says about spectra."""

from pathlib import Path
from typing import Any

import pandas as pd

from eigenrhythm.core.files import read_json
from eigenrhythm.methods.spectrum.limits import Limits, covered
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.section import figures_of, names_of, prose
from eigenrhythm.pipeline.report.words import count, listed, paragraph, spread
from eigenrhythm.pipeline.result_tables import read_table

_RECORDING_CAPTION = (
    "Left: the geometric mean of the places' spectra, their range, and the fit with its 1/f "
    "background. The dotted line is the alpha peak. The fit should follow the measured line; where "
    "that bends away from a power law, the exponent is only an average. Right: two of the maps."
)
_OVERVIEW_CAPTION = (
    "Mean spectra with 95% intervals over participants, each of whom counts once in a line. The "
    "intervals include differences between people, so overlap does not rule out a change in each."
)
_HEADERS = {
    "spectrum_peak_hz": "Alpha peak (Hz)",
    "spectrum_centre_of_gravity_hz": "Centre of gravity (Hz)",
    "spectrum_exponent": "Exponent",
    "spectrum_offset": "Offset",
    "spectrum_r_squared": "R²",
}


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    config, quality = job.settings["config"], read_table(job.input.spectrum_quality)
    stored, folder = read_json(job.input.spectrum_range), Path(job.input.spectrum_group_figures)
    limits = Limits.from_text(stored["limits"]) if stored["limits"] else None
    headers = _HEADERS | {f"spectrum_{b}_relative_power": f"Relative {b}" for b in config["bands"]}
    table = phenotypes[list(headers)].rename(columns=headers)
    table.insert(0, "Recording", names_of(job, phenotypes))
    return {
        **figures_of(str(folder), job.input.spectrum_figures),
        **prose(_findings(phenotypes, quality), _methods_text(config, limits, quality)),
        "title": "Spectra",
        "recording_caption": _RECORDING_CAPTION,
        "overview_figure": folder / "spectra.png",
        "overview_caption": _OVERVIEW_CAPTION,
        "has_maps": (folder / "maps.png").exists(),
        "cautions": stored["cautions"],
        "table": table,
    }


def _findings(phenotypes: pd.DataFrame, quality: pd.DataFrame) -> list[str]:
    peaks, exponents = (phenotypes[f"spectrum_{name}"].dropna() for name in ("peak_hz", "exponent"))
    found = [
        f"The spectrum has an alpha peak in {len(peaks)} of {count(len(phenotypes), 'recording')}, "
        f"at {spread(peaks, 'Hz')}."
        if len(peaks)
        else "No recording's spectrum has an alpha peak above the background."
    ]
    if phenotypes["iaf_hz"].notna().any():  # the same measure, which is announced once
        found = []
    if len(exponents):
        found.append(
            f"The aperiodic exponent, fitted {_fitted(quality)}, is {spread(exponents)}. The fits' "
            f"R² is {spread(phenotypes['spectrum_r_squared'])}."
        )
    return found


def _fitted(quality: pd.DataFrame) -> str:
    ranges = quality[["spectrum_low_hz", "spectrum_high_hz"]].dropna().drop_duplicates()
    if len(ranges) > 1:
        return "over a range that differs between recordings"
    return "from {:.3g} to {:.3g} Hz".format(*ranges.iloc[0])


def _methods_text(config: dict[str, Any], limits: Limits | None, quality: pd.DataFrame) -> str:
    chosen, place = config["spectrum"], "parcel" if config["space"] == "sources" else "channel"
    parts = {n: covered(b, limits.passed) if limits else b for n, b in config["bands"].items()}
    bands = {name: part for name, part in parts.items() if part}
    ends = [end for part in bands.values() for end in part]
    top, windows = max([*ends, chosen["fit_range"][1]]), quality["spectrum_window_s"]
    gaps = [f"{a:.3g} to {b:.3g} Hz" for a, b in (limits.gaps if limits else ()) if a < top]
    lengths = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (windows.min(), windows.max())))
    return paragraph(
        f"Each {place}'s power spectrum was estimated by Welch's method (Welch, 1967), from Hann "
        f"windows of {lengths} s that overlapped by half and crossed no gap in the good data.",
        bands
        and "Absolute power was its integral over "
        + listed(f"{name} ({low:.3g} to {high:.3g} Hz)" for name, (low, high) in bands.items())
        + f", and relative power the share of that from {min(ends):.3g} to {max(ends):.3g} Hz.",
        quality["spectrum_low_hz"].notna().any()
        and f"Spectra were fitted {_fitted(quality)} with FOOOF (Donoghue et al., 2020), as a "
        f"power law without a knee and at most {count(chosen['max_n_peaks'], 'Gaussian peak')}, of "
        f"at least {10 * chosen['min_peak_height']:g} dB and 2 SD, up to 12 Hz wide. Periodic "
        "power was the spectrum less the power law, integrated over the fitted part of each band.",
        gaps
        and f"Mains lines and notches ({listed(gaps)}) were left out of the fit, and interpolated "
        "for band power.",
        f"These measures were averaged over {place}s. The alpha peak was the centre of the "
        f"dominant peak within 1 Hz of the alpha band in the mean spectrum of the posterior "
        f"{place}s, or of all where their places were unknown, if it stood out from both flanks. "
        "The centre of gravity was the mean frequency of the power above the background in that "
        "range, within 25% of the peak.",
    )
