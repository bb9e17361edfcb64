"""What `check` can tell, from a survey, of whether the eigenmodes' settings suit a recording."""

import numpy as np

from eigenrhythm.core.mvar import require_data, seconds_needed
from eigenrhythm.methods.sse.model import MIN_SAMPLES_PER_PARAMETER, whole_trials
from eigenrhythm.methods.sse.suitability import rate_note
from eigenrhythm.methods.sse.workflow.config import SSE
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import Surveyed
from eigenrhythm.stages.cleaning.workflow.config import Preprocess


def require_enough(found: Surveyed, config: Settings, signals: int) -> None:
    seconds, size = _model_size(found, config, signals)
    require_data(seconds, *size)


def cautions(found: Surveyed, config: Settings, signals: int) -> list[str]:
    seconds, size = _model_size(found, config, signals)
    notes = [rate_note(found.passband, config.section(Preprocess).sfreq, config.section(SSE).order)]
    if seconds < (advisable := seconds_needed(*size, MIN_SAMPLES_PER_PARAMETER)):
        notes.append(f"It has {seconds:g} s, and {advisable:g} s are advisable for this model.")
    notes.append(whole_trials(found.spans, config.section(SSE).epoch_duration)[1])
    return list(filter(None, notes))


def _model_size(
    found: Surveyed, config: Settings, signals: int
) -> tuple[float, tuple[int, int, int, float]]:
    cleaning, sse = config.section(Preprocess), config.section(SSE)
    epoch = whole_trials(found.spans, sse.epoch_duration)[0]
    seconds = min(found.usable_seconds(epoch), cleaning.duration or np.inf)
    return seconds, (signals, sse.order, round(epoch * cleaning.sfreq), cleaning.sfreq)
