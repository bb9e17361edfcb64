"""A recording's state dynamics as columns of the group tables."""

import numpy as np
import pandas as pd

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import Contribution
from eigenrhythm.pipeline.signals import quality_of

_COLUMNS = {"occupancy": "occupancy", "lifetime": "lifetime_s", "interval": "interval_s"}


def contribution(job: Job, index: int) -> Contribution:
    states = read_dataset(job.input.hmm_states[index])
    phenotypes = {"hmm_switching_rate_hz": states["switching_rate"].item()}
    for name, column in _COLUMNS.items():
        phenotypes |= {f"hmm_state{k}_{column}": v for k, v in enumerate(states[name].values)}
    certainty = states["probability"].values.max(axis=1)
    quality = {
        "hmm_decoded_s": np.isfinite(certainty).sum() / states.attrs["sfreq"],
        "hmm_certainty": pd.Series(certainty, dtype=float).mean(),
    }
    return {}, phenotypes, quality, quality_of(states)
