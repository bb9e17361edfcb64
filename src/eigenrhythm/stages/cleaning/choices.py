"""What a study decides for all of its files, from their `facts`: the reference and the units."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from eigenrhythm.stages.cleaning.comparison import Facts, references_differ
from eigenrhythm.stages.cleaning.reference import AVERAGE, BEYOND_AVERAGING
from eigenrhythm.stages.inputs.unit_verdicts import Size, Verdict, judge, judge_together

AVERAGED = "The recordings' EEG references differ, so all are brought to the average reference."


@dataclass(frozen=True)
class Choices:
    average_reference: bool  # True only where the study chose it
    refusals: dict[str, str]  # files that cannot have the others' reference, by name
    verdicts: dict[str, dict[Size, Verdict]]

    def own_settings(self, name: str, units: Mapping[Any, str]) -> dict[str, Any]:
        """What the file's cleaning must be told. For most, who else is there changes nothing."""
        verdicts = self.verdicts[name].items()
        differing = {size.kind: asdict(v) for size, v in verdicts if v != judge(size, units)}
        own = {"refusal": self.refusals.get(name), "unit_verdicts": differing}
        return {key: value for key, value in own.items() if value}

    def problems(self, name: str) -> list[str]:
        said = [self.refusals.get(name), *(each.refusal for each in self.verdicts[name].values())]
        return [text for text in said if text]

    def warnings(self, name: str) -> list[str]:
        return [each.warning for each in self.verdicts[name].values() if each.warning]

    def applied(self, facts: Mapping[str, Facts]) -> dict[str, Facts]:
        """The facts of the files that are not refused, as they will be after cleaning."""
        found: dict[str, Facts] = {}
        for name, own in facts.items():
            sizes = {s.kind: s.amplitude * v.factor for s, v in self.verdicts[name].items()}
            changes: dict[str, Any] = {"amplitudes": own.get("amplitudes", {}) | sizes}
            if self.average_reference and own.get("reference"):
                changes["reference"] = AVERAGE
            if not self.problems(name):
                found[name] = {**own, **changes}
        return found


def choose(facts: Mapping[str, Facts], average: bool | str, units: Mapping[Any, str]) -> Choices:
    """`average` and `units` are the settings of those names in `preprocess`."""
    by_kind = defaultdict[str, dict[str, Size]](dict)
    verdicts = {name: dict[Size, Verdict]() for name in facts}
    for name, own in facts.items():
        for size in own.get("sizes", []):
            by_kind[size["kind"]][name] = Size(**size)
    for sizes in by_kind.values():
        for name, verdict in judge_together(sizes, units).items():
            verdicts[name][sizes[name]] = verdict
    usable = {
        name: own
        for name, own in facts.items()
        if "reference" in own and not any(each.refusal for each in verdicts[name].values())
    }
    if average is False or not references_differ(usable.values()):
        return Choices(False, {}, verdicts)
    refusals = _apart(usable)
    others = [own for name, own in usable.items() if name not in refusals]
    return Choices(references_differ(others), refusals, verdicts)


def _apart(facts: Mapping[str, Facts]) -> dict[str, str]:
    """Those that an average reference cannot make like the most numerous."""
    groups = defaultdict[str, list[str]](list)
    for name, own in facts.items():
        groups[_montage(own)].append(name)
    largest = max(sorted(groups), key=lambda montage: len(groups[montage]))
    others = f"{largest or 'against one reference'}, as in {groups[largest][0]}"
    return {
        name: (
            f"Its EEG is {montage or 'against one reference'}, and that of most recordings is "
            f"{others}. No re-referencing makes their power comparable. Export it as they were, "
            "or exclude it."
        )
        for montage, names in groups.items()
        for name in names
        if montage != largest
    }


def _montage(facts: Facts) -> str:
    """Empty for a whole head against one reference."""
    if facts["reference"] in BEYOND_AVERAGING:
        return f"against {facts['reference']}"
    if names := facts["few_electrodes"]:
        return f"from {', '.join(names)} alone"
    return ""
