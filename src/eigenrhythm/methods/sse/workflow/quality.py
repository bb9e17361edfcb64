"""Its columns in the report's table of quality."""

import math

from eigenrhythm.pipeline.report.checks import Check

CHECKS = (
    Check(
        "samples_per_parameter",
        "Samples per parameter",
        ".1f",
        "Of the eigenmodes' model. Flagged under 10.",
        limits=(10, math.inf),
    ),
    Check(
        "stability_index",
        "Stability index",
        ".3f",
        "That model's largest pole radius. From 1 it is unstable, and flagged.",
        "high",
        0.01,
        (-math.inf, 1),
    ),
    Check(
        "durbin_watson",
        "Residuals (Durbin-Watson)",
        ".2f",
        "2 if that model's residuals have no lag-one correlation. Flagged outside 1.5 to 2.5.",
        "either",
        0.1,
        (1.5, 2.5),
    ),
)
