"""What the page says about the Gaussian-process decomposition."""

from typing import Any

import pandas as pd

from eigenrhythm.gp.plot import label_of
from eigenrhythm.gp.settings import OSCILLATOR
from eigenrhythm.report.section import figures_of
from eigenrhythm.study.job import Job
from eigenrhythm.study.recordings import ENTITIES
from eigenrhythm.study.result_tables import read_table

_RECORDING_CAPTION = (
    "Top: the measured autocovariance and spectrum (grey) with the model (black), which should "
    "follow them; a peak that it misses needs another oscillator. Middle: 4 s of the channel where "
    "the first component is strongest, and the components that sum to it. Bottom: where each "
    "component is strong, scaled to its own peak."
)
_MEASURES = {
    "relative_difference": "Difference, as a share of mean amplitude",
    "difference_agreement": "Agreement of the halves' difference maps",
    "slope_agreement": "Agreement of the halves' slope maps",
}


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    components, settings = read_table(job.input.gp_components), job.settings["config"]["gp"]
    names = list(dict.fromkeys(components["component"]))
    rhythmic = components["component"].str.startswith(OSCILLATOR)
    flagged = components[rhythmic & (components["flag"] != "")]
    section = figures_of(job.input.gp_group_figures, job.input.gp_figures) | {
        "title": "Decomposition",
        "reference": "Ambrogioni, van Gerven and Maris (2017), PLoS Computational Biology, "
        "doi:10.1371/journal.pcbi.1005540.",
        "recording_caption": _RECORDING_CAPTION,
        "labels": {name: label_of(name) for name in names},
        "oscillators": [name for name in names if name.startswith(OSCILLATOR)],
        "phenotypes": phenotypes,
        "goodness": read_table(job.input.quality)["gp_goodness_of_fit"],
        "flagged": [
            (
                " ".join(filter(None, (row[name] for name in ENTITIES))),
                row["component"],
                row["flag"],
            )
            for row in flagged.to_dict("records")
        ],
        "conditions": settings["events"] or settings["tasks"],
    }
    if section["conditions"]:
        section["people"] = read_table(job.input.gp_contrasts)
        section |= {"tests": read_table(job.input.gp_tests), "measures": _MEASURES}
    return section
