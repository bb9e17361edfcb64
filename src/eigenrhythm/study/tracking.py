"""What decides whether a job runs again: its code, its settings and what it reads.

Snakemake compares these as three checksums, so its log and its records repeat no old setting. The
user's files count by their content, and not by their paths or dates.
"""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from eigenrhythm.core.privacy import without_paths
from eigenrhythm.pipeline import links, paths, user_files, written
from eigenrhythm.pipeline.code import checksum_of
from eigenrhythm.pipeline.rules import Rule, signed
from eigenrhythm.study.plan import Study

Wildcards = tuple[tuple[str, str], ...]
_LINKS = f"{links.FOLDER}/"


def is_users(file: str) -> bool:
    """Rules name our own files from the output folder."""
    return os.path.isabs(file) or file.startswith(_LINKS)


def _key(wildcards: Any) -> Wildcards:
    return tuple(sorted(wildcards.items()))


def _listed(files: Any) -> list[str]:
    return [files] if isinstance(files, str) else list(files)


class Tracker:
    def __init__(self, study: Study, rules: list[Rule]) -> None:
        """`rules` may still be filled."""
        self.study, self._rules = study, rules
        self.intermediates, self.folders = set[str](), set[str]()  # as the rules write them
        self._inputs, self._mark = cache(self._evaluated), cache(self._marked)
        self._checksums, self._params = cache(self._summed), cache(study.params)

    def for_snakemake(self, rule: Rule, undated: Callable[[str], str]) -> Rule:
        """`undated` makes Snakemake ignore a file's date."""

        def shown(files: Any) -> Any:
            if not isinstance(files, str):
                return list(map(shown, files))
            return undated(files) if is_users(files) else self._in_place_of_folder(files)

        def function(name: str) -> Callable[[Any], Any]:
            return signed(lambda wildcards: shown(self._inputs(rule.name, _key(wildcards))[name]))

        def every(wildcards: Any) -> dict[str, Any]:
            own = self._inputs(rule.name, _key(wildcards))
            return {name: shown(files) for name, files in own.items()} | since

        fixed = [f for own in rule.named_inputs.values() if not callable(own) for f in _listed(own)]
        # A job that reads only results which stay is repeated after them anyway.
        follows = fixed and not any(is_users(f) or f in self.intermediates for f in fixed)
        is_fixed = not any(map(callable, rule.named_inputs.values()))
        since = {} if follows and is_fixed else {paths.SINCE_NAME: paths.SINCE}
        inputs = {
            name: function(name)
            if callable(own) or any(map(is_users, _listed(own)))
            else shown(own)
            for name, own in rule.named_inputs.items()
        }
        outputs = {
            name: self._in_place_of_folder(own) if isinstance(own, str) else own
            for name, own in rule.output.items()
        }
        return replace(
            rule, input=signed(every) if callable(rule.input) else inputs | since, output=outputs
        )

    def _in_place_of_folder(self, file: str) -> str:
        return f"{file}{written.COMPLETE}" if file in self.folders else file

    def param(self, step: str) -> Callable[[Any], str]:
        return signed(lambda wildcards: self._checksums(step, _key(wildcards)))

    def order(self, step: str, wildcards: Any) -> dict[str, Any]:
        """What the job is told, beside its files."""
        settings, key = self._params(step)(wildcards), _key(wildcards)
        return {
            "code": settings.pop("step")[1],
            "settings": settings,
            "stem": wildcards.get("recording") or wildcards.get("person", ""),
            "users_files": self._users_files(step, key),
            "users_paths": self._users_paths(settings),
            "mark": self._mark(step, key),
        }

    @cached_property
    def _named(self) -> dict[str, Rule]:
        return {rule.name: rule for rule in self._rules}

    def _evaluated(self, step: str, wildcards: Wildcards) -> Mapping[str, Any]:
        given, values = self._named[step].input, dict(wildcards)
        if callable(given):
            return given(values)
        return {name: own(values) if callable(own) else own for name, own in given.items()}

    def _files(self, step: str, wildcards: Wildcards) -> Iterator[tuple[str, str]]:
        values = dict(wildcards)
        for name, files in self._inputs(step, wildcards).items():
            yield from ((name, f.format(**values) if "{" in f else f) for f in _listed(files))

    def _users_files(self, step: str, wildcards: Wildcards) -> list[str]:
        files = (file for _, file in self._files(step, wildcards) if is_users(file))
        return [str(links.original(file, self.study.config.output)) for file in files]

    def _users_paths(self, settings: dict[str, Any]) -> list[str]:
        quoted = re.findall(r'"/(?:[^"\\]|\\.)*"', json.dumps(settings))
        return [path for path in map(json.loads, quoted) if path in self.study.users_paths]

    def _marked(self, step: str, wildcards: Wildcards) -> str:
        if not (files := self._users_files(step, wildcards)):
            return ""
        output = self.study.config.output
        job = written.job_name(output, self._named[step].log_file.format(**dict(wildcards)))
        return user_files.mark_of(files, user_files.record_of(output, job))

    def _summed(self, step: str, wildcards: Wildcards) -> str:
        settings, files = self._params(step)(dict(wildcards)), list(self._files(step, wildcards))
        code = settings.pop("step")[1]
        # An intermediate file may be gone, and then has no date to show that it was made anew.
        behind = [self._origin(file) for _, file in files if self._is_intermediate(file)]
        named = [(name, "" if is_users(file) else file) for name, file in files]
        if private := self._users_paths(settings):
            settings = without_paths(settings, private)
        inputs = checksum_of([named, self._mark(step, wildcards), behind])
        return f"code {code}, settings {checksum_of(settings)}, inputs {inputs}"

    def _is_intermediate(self, file: str) -> bool:
        return file.endswith(self._intermediate_endings) and not is_users(file)

    @cached_property
    def _intermediate_endings(self) -> tuple[str, ...]:
        return tuple(pattern.rpartition("}")[2] for pattern in self.intermediates)

    def _origin(self, file: str) -> str:
        """A checksum of all that led to it."""
        if file not in self._origins:
            self._origins[file] = ""
            if maker := self._maker_of(file):
                inputs = (each for _, each in self._files(*maker) if not is_users(each))
                self._origins[file] = checksum_of(
                    [self._checksums(*maker), *map(self._origin, inputs)]
                )
        return self._origins[file]

    @cached_property
    def _origins(self) -> dict[str, str]:
        return {}

    def _maker_of(self, file: str) -> tuple[str, Wildcards] | None:
        for ending, pattern, step in self._patterns:
            if file.endswith(ending) and (match := re.fullmatch(pattern, file)):
                return step, _key(match.groupdict())
        return None

    @cached_property
    def _patterns(self) -> list[tuple[str, str, str]]:
        return [
            (file.rpartition("}")[2], _as_regex(file, rule.constraints), rule.name)
            for rule in self._rules
            for files in rule.output.values()
            for file in _listed(files)
        ]


def _as_regex(file: str, constraints: dict[str, str]) -> str:
    allowed = {"recording": paths.RECORDING_PATTERN} | constraints
    return re.sub(
        r"\\{(\w+)\\}", lambda name: f"(?P<{name[1]}>{allowed.get(name[1], '.+')})", re.escape(file)
    )
