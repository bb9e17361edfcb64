"""Its columns in the report's table of quality."""

from eigenrhythm.pipeline.report.checks import Check

CHECKS = (
    Check(
        "hmm_certainty",
        "State certainty",
        ".2f",
        "Mean probability of the likeliest state.",
        "low",
        0.1,
    ),
)
