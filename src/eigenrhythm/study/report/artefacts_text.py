"""The methods text for bad channels and artefacts: the rules, and what they found."""

from collections import Counter
from typing import Any

from eigenrhythm.pipeline.report.words import count, listed, paragraph, spread
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.stages.cleaning import faults, labels
from eigenrhythm.stages.cleaning.components import ARTEFACTS

_NEIGHBOURS = (
    "Electrodes were rejected if they carried no signal or were bridged. Each sensor was predicted "
    "from its six nearest neighbours. It was rejected if its residual was over "
    f"{faults.LOOSE:g} times the usual one, if it correlated with no neighbour by "
    f"{faults.UNRELATED:g}, or if it popped in over {faults.POPPING_SHARE:.0%} of the seconds. A "
    "channel that was bad in one recording of a session was left out of all."
)
_ICLABEL = (
    "ICLabel (Pion-Tonachini et al., 2019) labelled those of EEG. Its label of an artefact was "
    "accepted from a probability of 0.5, if the map and the spectrum agreed."
)
_RULES = (
    "A component counted as ocular if it was slow and frontal with blinks or sudden steps, or if "
    f"it correlated with the EOG by {labels.EOG_MATCH:g}. It counted as cardiac if the mean "
    f"heartbeat explained {labels.BEAT_SHARE:.0%} of its variance, as muscle if it was focal and "
    f"its log-log spectrum had a slope above {labels.MUSCLE_SLOPE:g} from 7 Hz on, and as channel "
    "noise if it lay in one channel and had no rhythm. Such components were not subtracted whole: "
    "their sudden events were removed, and their remaining spectrum was lowered to the shape that "
    "the surrounding channels had."
)


def channels_text(asked: dict[str, Any], recordings: list[Row]) -> str:
    has_sensors = any({"meg", "eeg"} & set(each["ranks"]) for each in recordings)
    lost = [each["n_bad_channels"] for each in recordings]
    return paragraph(
        has_sensors and asked["bad_channels"] == "auto" and _NEIGHBOURS,
        any(lost) and f"The number of bad channels per recording was {spread(lost, '', '.0f')}.",
    )


def artefacts_text(asked: dict[str, Any], recordings: list[Row]) -> str:
    decomposed = [each for each in recordings if each.get("components")]
    blinking = [
        each["bad_seconds"]["blinks"] for each in recordings if "blinks" in each["bad_seconds"]
    ]
    return paragraph(
        decomposed and _components_text(decomposed, len(recordings)),
        blinking
        and "Blinks that no component removed were cut out, which cost "
        f"{spread(blinking, 's', '.0f')} in {count(len(blinking), 'recording')}.",
        asked["eyes_and_heart"] == "ssp"
        and "Where a channel showed them, eye and heart artefacts were removed by signal-space "
        "projection.",
        asked["overrides"]
        and f"The authors corrected these decisions for {listed(sorted(asked['overrides']))}.",
    )


def _components_text(decomposed: list[Row], n_recordings: int) -> str:
    every = [each["components"] for each in decomposed]
    removed = [Counter(row["label"] for row in rows if row["removed"]) for rows in every]
    totals = sum(removed, Counter[str]())
    means = [f"{totals[label] / len(every):.1f} {label}" for label in ARTEFACTS if totals[label]]
    counts = spread([own.total() for own in removed], "components", ".0f")
    variance = spread([each.get("variance_removed", 0) for each in decomposed], "", ".0%")
    return paragraph(
        "The recordings of each session were decomposed together, above 1 Hz and at a rate of up "
        "to 200 Hz, by extended infomax (Lee et al., 1999) with the Picard solver (Ablin et al., "
        f"2018). This gave {spread(list(map(len, every)), 'components', '.0f')}.",
        len(every) < n_recordings
        and f"It was not possible for {count(n_recordings - len(every), 'recording')}.",
        any(row["probability"] is not None for rows in every for row in rows) and _ICLABEL,
        _RULES,
        f"This applied to {counts} per recording, on average {listed(means)}. The share of the "
        f"variance that it removed was {variance}."
        if means
        else "No component was found to be an artefact.",
    )
