"""Statistics in a study."""

from pathlib import Path

from eigenrhythm.analyses.statistics.workflow import config, plan
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step

late = within(__name__)

PART = Part(
    "statistics",
    "analysis",
    Path(__file__).parent,
    keys=(
        Key(
            "statistics",
            config.Statistics,
            "Your own questions, as formulas, and test-retest reliability.",
        ),
    ),
    steps=(
        Step("bayes", late("bayes:compare_models")),
        Step("questions", late("questions:answer_questions")),
        Step("reliability", late("reliability:assess_repeats")),
        Step("statistics_figures", late("figures:draw_statistics"), seconds=3),
    ),
    settings=plan.settings,
    wanted=plan.wanted,
    covariates=plan.used_columns,
    report=Report(plan.report_inputs, late("report:context"), on_pages=False),
)
