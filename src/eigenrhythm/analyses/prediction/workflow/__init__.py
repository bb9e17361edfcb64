"""Prediction in a study."""

from pathlib import Path

from eigenrhythm.analyses.prediction.workflow import config, plan
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step

late = within(__name__)

PART = Part(
    "prediction",
    "analysis",
    Path(__file__).parent,
    keys=(
        Key(
            "prediction",
            config.Prediction,
            "How well a diagnosis or a number, such as age, can be predicted for new people.",
        ),
    ),
    steps=(
        Step("prediction", late("steps:answer_questions"), seconds=8),
        Step("prediction_figures", late("figures:draw_predictions"), seconds=2),
    ),
    settings=plan.settings,
    wanted=plan.wanted,
    covariates=plan.used_columns,
    report=Report(plan.report_inputs, late("report:context"), on_pages=False),
)
