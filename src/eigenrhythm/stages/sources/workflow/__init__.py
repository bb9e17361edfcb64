"""The source model in a study."""

from pathlib import Path

from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Step
from eigenrhythm.stages.sources.workflow import config, foresight, plan

late = within(__name__)

PART = Part(
    "sources",
    "stage",
    Path(__file__).parent,
    keys=(Key("sources", config.Sources, "The source model, used with space: sources."),),
    foresight=foresight.FORESIGHT,
    steps=(
        Step("anatomy", late("sensors_to_sources:build_anatomy"), seconds=10),
        Step("parcellation", late("sensors_to_sources:label_grid")),
        Step("forward", late("sensors_to_sources:make_forward"), seconds=3, group="sources"),
        Step("parcellate", late("parcels:parcellate"), group="sources"),
        Step("orthogonalize", late("leakage:remove_leakage"), group="sources"),
        Step("surface", late("surface:write_surface")),
        Step("surface_forward", late("surface:write_gain"), seconds=5, group="cortex"),
    ),
    settings=plan.settings,
)
