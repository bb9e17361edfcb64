"""Its columns in the report's table of quality."""

import math

from eigenrhythm.pipeline.report.checks import Check

CHECKS = (
    Check(
        "spectrum_error_db",
        "Spectrum's misfit (dB)",
        ".2f",
        "Mean distance between the spectra and their fits. Over 1.5 dB is flagged.",
        worse="high",
        least_gap=0.5,
        limits=(-math.inf, 1.5),
    ),
)
