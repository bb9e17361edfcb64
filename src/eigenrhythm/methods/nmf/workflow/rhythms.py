"""What the generators offer to the analyses that compare rhythms."""

from eigenrhythm.methods.nmf.workflow import plan
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.rhythms import SHUFFLED_MAPS, Links
from eigenrhythm.stages.sources.workflow.surface_files import SURFACE

late = within(str(__package__))

RHYTHMS = Links(
    files={"fit": plan.FIT, "surface": SURFACE, "parcellation": paths.PARCELLATION},
    read=late("links:read"),
    target="an NMF generator",
    control=SHUFFLED_MAPS,
    cell="generator {nmf_generator:.0f}, {nmf_side} (r = {nmf_map_correlation:.2f})",
    methods_text="A rhythm within the NMF pass band was linked to the generator whose map, "
    "averaged within parcels, correlated best with its own, if r ≥ {min_map_correlation:g}.",
)
