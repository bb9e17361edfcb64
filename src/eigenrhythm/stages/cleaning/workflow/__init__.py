"""Cleaning in a study."""

from pathlib import Path

from eigenrhythm.pipeline.part import Key, Part, Step, Work
from eigenrhythm.stages.cleaning.workflow import config, plan


def _clean() -> Work:
    from eigenrhythm.stages.cleaning.workflow.steps import clean_recording

    return clean_recording


def _decompose() -> Work:
    from eigenrhythm.stages.cleaning.workflow.decompose import decompose_session

    return decompose_session


PART = Part(
    "cleaning",
    "stage",
    Path(__file__).parent,
    keys=(Key("preprocess", config.Preprocess, "Cleaning of each recording."),),
    steps=(Step("decompose", 1, _decompose), Step("clean", 3, _clean)),
    settings=plan.settings,
)
