"""What makes a study's recordings unlike each other, from the `facts` of each."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

from eigenrhythm.stages.cleaning.reference import BEYOND_AVERAGING, UNNAMED, conflict

Facts = Mapping[str, Any]
# People differ up to about threefold from the median, and the least slip of a gain is tenfold.
_AMPLITUDE_RATIO = 6.0
_NAMED_AT_MOST = 5


def differences(facts: Mapping[str, Facts]) -> list[str]:
    """Warnings about the study, from each recording's facts by its name."""
    return [*_references(facts), *_amplitudes(facts)]


def references_differ(facts: Iterable[Facts]) -> bool:
    known = [each for each in facts if each.get("reference")]
    found = {each["reference"] for each in known}
    # An electrode that carries a signal is not the reference.
    unnamed = [each for each in known if each["reference"].startswith(UNNAMED)]
    recorded = {name for each in unnamed for name in each.get("live_midline", ())}
    return bool(found & recorded) or any(conflict(*pair) for pair in combinations(found, 2))


def _references(facts: Mapping[str, Facts]) -> list[str]:
    if not references_differ(facts.values()):
        return []
    groups = defaultdict[str, list[str]](list)
    for name, each in facts.items():
        if each.get("reference"):
            groups[each["reference"]].append(name)
    found = "; ".join(f"{reference} in {_some(names)}" for reference, names in groups.items())
    remedy = "Set preprocess.average_reference: auto."
    if groups.keys() & BEYOND_AVERAGING:
        remedy = "Export them against one electrode, or exclude those that differ."
    return [
        f"The EEG reference differs between recordings, so their power and maps cannot be "
        f"compared: {found}. {remedy}"
    ]


def _amplitudes(facts: Mapping[str, Facts]) -> list[str]:
    by_type, lines = defaultdict[str, dict[str, float]](dict), []
    for name, each in facts.items():
        for kind, amplitude in each.get("amplitudes", {}).items():
            by_type[kind][name] = amplitude
    for kind, sizes in by_type.items():
        usual = statistics.median_low(sizes.values())
        if far := [
            f"{name} ({size / usual:.2g} times)"
            for name, size in sizes.items()
            if not 1 / _AMPLITUDE_RATIO <= size / usual <= _AMPLITUDE_RATIO
        ]:
            lines.append(
                f"The amplitude of the {kind} channels is far from the study's median in "
                f"{_some(far)}. If their gain differs, power cannot be compared: "
                "export them as the others were, or exclude them."
            )
    return lines


def _some(names: list[str]) -> str:
    more = len(names) - _NAMED_AT_MOST
    return ", ".join(names[:_NAMED_AT_MOST]) + (f" and {more} more" if more > 0 else "")
