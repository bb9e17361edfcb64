"""The files that are cleaned together, and what the user has decided about each."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from eigenrhythm.pipeline.recording import Recording, named_by

_OPPOSITES = {"bad_channels": "good_channels", "remove": "keep"}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}


class Sessions:
    """A file that holds several conditions is known by the first of them."""

    def __init__(
        self, recordings: Iterable[Recording], overrides: Mapping[str, Mapping[str, Any]]
    ) -> None:
        self._first, self.files = dict[str, Recording](), defaultdict[str, list[Recording]](list)
        by_origin, listed = dict[Any, Recording](), {each.name: each for each in recordings}
        for each in (each for each in listed.values() if not each.exclude):
            first = by_origin.setdefault(each.origin, each) if each.is_part else each
            self._first[each.name] = first
            if first is each:
                self.files[self.of(each)].append(each)
        self.problems, self.unknown = list[str](), list[str]()
        self._corrections = defaultdict[str, dict[str, Any]](dict)
        # What is said of one recording comes last, and so wins over what is said of its person.
        for name in sorted(overrides, key=lambda name: name.count("_")):
            if not (named := named_by(name, listed)):
                self.unknown.append(name)
            self._add(name, overrides[name], [listed[n] for n in named if n in self._first])

    def __len__(self) -> int:
        """The number of files."""
        return sum(map(len, self.files.values()))

    def first_of(self, recording: Recording) -> Recording:
        return self._first[recording.name]

    def of(self, recording: Recording) -> str:
        """Where its session's results go in the output folder, less the ending."""
        return self.first_of(recording).session_stem

    def corrections(self, recording: Recording) -> dict[str, Any]:
        return self._corrections.get(self.first_of(recording).name, {})

    def _add(self, name: str, override: Mapping[str, Any], named: list[Recording]) -> None:
        files = sorted({self.first_of(each).name for each in named})
        has_numbers = override["remove"] or override["keep"]
        if has_numbers and len(sessions := sorted(set(map(self.of, named)))) > 1:
            self.problems.append(
                f"preprocess.overrides gives components for {name}, but each session numbers its "
                f"own. Name one, such as {sessions[0].rpartition('/')[2]}."
            )
        for own in (self._corrections[file] for file in files):
            for key, opposite in _OPPOSITES.items():
                if given := override[key]:
                    own[key] = list(dict.fromkeys([*own.get(key, []), *given]))
                    own[opposite] = [each for each in own.get(opposite, []) if each not in given]
            if has_numbers:
                own["numbered_with"] = sorted({*own.get("numbered_with", []), *files})
                if override["decomposition"]:
                    own["chosen_from"] = [*own.get("chosen_from", []), override["decomposition"]]
