"""Its columns in the report's table of quality."""

import math

from eigenrhythm.pipeline.report.checks import Check

CHECKS = (
    Check(
        "oca_n_unconverged",
        "Unconverged oscillator models",
        ".0f",
        "Fits that reached oca.max_iter. Any is flagged.",
        limits=(-math.inf, 1),
    ),
)
