"""The source model in a study."""

from pathlib import Path

from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Step
from eigenrhythm.stages.sources.workflow import config, plan

late = within(__name__)

PART = Part(
    "sources",
    "stage",
    Path(__file__).parent,
    keys=(Key("sources", config.Sources, "The source model, used with space: sources."),),
    steps=(
        Step("anatomy", 1, late("sensors_to_sources:build_anatomy")),
        Step("parcellation", 1, late("sensors_to_sources:label_grid")),
        Step("forward", 2, late("sensors_to_sources:make_forward")),
        Step("beamform", 2, late("sensors_to_sources:beamform")),
        Step("parcellate", 1, late("parcels:parcellate")),
        Step("orthogonalize", 1, late("parcels:remove_leakage")),
        Step("surface", 1, late("surface:write_surface")),
        Step("surface_forward", 2, late("surface:write_gain")),
    ),
    settings=plan.settings,
)
