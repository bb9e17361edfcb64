"""Transient states by HMM-MAR in a study."""

from pathlib import Path

from eigenrhythm.methods.hmm.workflow import config, plan, results
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables
from eigenrhythm.pipeline.report.checks import Check

late = within(__name__)

_CHECKS = (
    Check(
        "hmm_certainty",
        "State certainty",
        ".2f",
        "Mean probability of the likeliest state.",
        "low",
        0.1,
    ),
)


PART = Part(
    "hmm",
    "method",
    Path(__file__).parent,
    keys=(Key("hmm", config.HMM, "Transient states by HMM-MAR."),),
    steps=(
        Step("hmm", 2, late("steps:fit_hmm")),
        Step("hmm_states", 2, late("steps:decode_recording")),
        Step("hmm_spectra", 2, late("spectra:estimate_spectra")),
        Step("hmm_events", 2, late("events:lock_to_events")),
        Step("hmm_figures", 3, late("figures:draw_group")),
    ),
    settings=plan.settings,
    keeps=lambda study: [study.signal],
    check=plan.check,
    results=results.RESULTS,
    tables=Tables(plan.table_inputs, late("tables:contribution")),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), _CHECKS),
)
