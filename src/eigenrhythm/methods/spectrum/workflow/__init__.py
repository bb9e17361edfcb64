"""Spectra and their conventional measures in a study."""

from pathlib import Path

from eigenrhythm.methods.spectrum.workflow import config, plan, quality, results, rhythms
from eigenrhythm.pipeline.foresight import Cost, Foresight, Proposal
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables

late = within(__name__)


PART = Part(
    "spectrum",
    "method",
    Path(__file__).parent,
    keys=(Key("spectrum", config.Spectrum, "Welch spectra, band power and the 1/f background."),),
    foresight=Foresight(
        cost=lambda chosen, load: Cost(0.1 + 0.012 * load.signals, 0.4), proposal=Proposal()
    ),
    steps=(
        Step("welch", late("steps:measure_recording")),
        Step("spectrum_range", late("steps:choose_range")),
        Step("spectrum", late("recording:fit_and_draw")),
        Step("spectrum_group_figures", late("figures:draw_group"), seconds=3),
    ),
    settings=plan.settings,
    results=results.RESULTS,
    rhythms=rhythms.RHYTHMS,
    tables=Tables(
        plan.table_inputs, late("tables:contribution"), plan.TABLES, late("tables:compare")
    ),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), quality.CHECKS),
)
