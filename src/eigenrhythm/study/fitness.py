"""What `check` can tell, from a survey, of whether the eigenmodes' settings suit a recording."""

import numpy as np

from eigenrhythm.core.mvar import require_data, seconds_needed
from eigenrhythm.core.signal import require_duration
from eigenrhythm.methods.sse.model import MIN_SAMPLES_PER_PARAMETER, whole_trials
from eigenrhythm.methods.sse.suitability import rate_note
from eigenrhythm.methods.sse.workflow.config import SSE
from eigenrhythm.study.config import Config
from eigenrhythm.study.survey import Survey


def require_enough(found: Survey, config: Config, n_parcels: int | None) -> None:
    require_duration(float(found.spans.sum()), config.preprocess.duration)
    if "sse" in config.methods:
        seconds, size = _model_size(found, config, n_parcels)
        require_data(seconds, *size)


def cautions(found: Survey, config: Config, n_parcels: int | None) -> list[str]:
    if "sse" not in config.methods:
        return []
    seconds, size = _model_size(found, config, n_parcels)
    notes = [rate_note(found.passband, config.preprocess.sfreq, config.section(SSE).order)]
    if seconds < (advisable := seconds_needed(*size, MIN_SAMPLES_PER_PARAMETER)):
        notes.append(f"It has {seconds:g} s, and {advisable:g} s are advisable for this model.")
    notes.append(whole_trials(found.spans, config.section(SSE).epoch_duration)[1])
    return list(filter(None, notes))


def _model_size(
    found: Survey, config: Config, n_parcels: int | None
) -> tuple[float, tuple[int, int, int, float]]:
    sfreq, sse = config.preprocess.sfreq, config.section(SSE)
    epoch = whole_trials(found.spans, sse.epoch_duration)[0]
    seconds = min(found.usable_seconds(epoch), config.preprocess.duration or np.inf)
    return seconds, (n_parcels or found.rank, sse.order, round(epoch * sfreq), sfreq)
