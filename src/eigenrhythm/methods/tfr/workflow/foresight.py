"""What can be said of it before a run."""

import json
from collections import Counter
from collections.abc import Sequence

from eigenrhythm.core.events import MAX_UNASKED, pools, some_types
from eigenrhythm.methods.tfr import settings
from eigenrhythm.methods.tfr.workflow.config import TFR
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import Cost, Foresight, Load, Surveyed
from eigenrhythm.pipeline.late import within

late = within(str(__package__))

_REPEATED = 5  # times in one file
_USUAL_EVENTS = 2  # where the config names none


def _cost(config: Settings, load: Load) -> Cost:
    chosen = config.section(TFR)
    (low, high), (start, stop) = chosen.freq_range, chosen.event_window
    cells = (high - low) / chosen.freq_step * (stop - start) / chosen.time_step
    count = len(pools(chosen.events)) or _USUAL_EVENTS
    megabytes = count * cells * (12e-6 * load.signals + 3e-4)  # the fit, and its figure's numbers
    return Cost(0.15 + 0.15 * count + 2e-7 * load.signals * load.samples, megabytes)


def cautions(found: Surveyed, config: Settings, signals: int) -> list[str]:
    """Trigger channels are not read for a check, so a file without other events gets no word."""
    asked, present = config.section(TFR).events, found.events
    if asked is None and len(present) > MAX_UNASKED:
        return [f"It has over {MAX_UNASKED} types of event, so choose among them in tfr.events."]
    absent = [name for name, types in pools(asked).items() if not set(types) & set(present)]
    text = f"It has no {' or '.join(absent)} for tfr.events. Its types are: {some_types(present)}."
    return [text] if absent and present else []


def suggestion(surveys: Sequence[Surveyed]) -> list[str]:
    counts = Counter[str]()
    for each in surveys:
        counts.update({name: count for name, count in each.events.items() if count >= _REPEATED})
    if not (common := dict(sorted(counts.most_common(MAX_UNASKED)))):
        return []
    names = json.dumps(list(common), ensure_ascii=False)
    return [
        "# The files hold repeated events. For power around them, add tfr to methods, and use:",
        "# tfr:",
        f"#   events: {names} # {', '.join(map(str, common.values()))} times; keep those you want",
        f"#   event_window: {list(settings.EVENT_WINDOW)} # seconds around each",
        f"#   event_baseline: {list(settings.EVENT_BASELINE)}",
    ]


FORESIGHT = Foresight(
    cost=_cost, cautions=late("foresight:cautions"), suggestion=late("foresight:suggestion")
)
