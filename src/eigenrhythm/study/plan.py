"""A checked study, and what the workflow needs to know about it."""

from collections import ChainMap, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from eigenrhythm.analyses.statistics.workflow.config import Statistics, formulas_of
from eigenrhythm.core.errors import ConfigError, warn
from eigenrhythm.core.files import write_json
from eigenrhythm.core.grouping import by_kind, collected_warnings
from eigenrhythm.core.privacy import HIDDEN, without_names, without_paths, without_quotations
from eigenrhythm.pipeline import links, paths
from eigenrhythm.pipeline.declared import declaration
from eigenrhythm.pipeline.part import Part, on_pages
from eigenrhythm.pipeline.recording import Recording
from eigenrhythm.pipeline.sessions import Sessions
from eigenrhythm.stages.cleaning.workflow.plan import EXCERPT
from eigenrhythm.stages.inputs.tables.covariates import covariates_of
from eigenrhythm.stages.inputs.tables.people import read_people, read_sessions
from eigenrhythm.stages.inputs.tables.user_tables import read_atlas_labels
from eigenrhythm.stages.inputs.workflow.listing import list_recordings, require_none
from eigenrhythm.stages.sources import BUILTIN_ATLASES, annot_files
from eigenrhythm.study import assembly
from eigenrhythm.study.choices import StudyChoices
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import paths_in
from eigenrhythm.study.parts import METHODS, PARTS, named
from eigenrhythm.study.report.groups import cells_of
from eigenrhythm.study.step_code import step_checksum

_OWNERS = {step.name: part for part in PARTS for step in part.steps}
STEPS = {
    step.name: step for step in (*(step for part in PARTS for step in part.steps), *assembly.STEPS)
}


def _as_inputs(files: Iterable[str | Path]) -> list[str]:
    return [links.without_braces(file) for file in files]


def _reason(excluded: Recording) -> str:
    """It may be a reader's error, from an earlier attempt or from `init`."""
    return without_names(excluded.exclude, [*excluded.named_paths, *excluded.files()])


def _only(columns: set[str], rows: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
    return {key: {n: row[n] for n in row if n in columns} for key, row in rows.items()}


class Study:
    def __init__(self, config: Config, strict: bool = True) -> None:
        """Unless `strict`, faults in the list of recordings are kept in `problems`."""
        self.config = config
        self.methods = [name for name in METHODS if name in config.methods]
        with collected_warnings() as caught:
            listed, self.problems = list_recordings(config, self.is_simulated)
            self._read_sessions(listed)
            if strict:
                require_none(self.problems, config.input.origin)
            self._read_covariates(listed)
        self.warnings = by_kind(("", text) for text in caught)  # about its tables
        for text in self.warnings:
            warn(text)
        self.recordings = {each.stem: each for each in listed if not each.exclude}
        self.choices = StudyChoices(config, chain(*self.sessions.files.values()))
        self._files_of = cache(lambda stem: _as_inputs(self.recordings[stem].files()))
        self.excluded = [each for each in listed if each.exclude]
        self._parts = defaultdict[tuple[Any, ...], list[Recording]](list)
        for each in (each for each in self.recordings.values() if each.is_part):
            self._parts[each.origin].append(each)
        labels = config.sources.atlas_labels
        self.atlas_labels = read_atlas_labels(labels) if labels and self.uses_sources else None
        for file in self._config_files():
            if not Path(file).is_file():
                raise ConfigError(f"{file}, which the config names, does not exist.")
        self._check_output([path for each in listed for path in each.named_paths])
        self.parts = [
            part
            for part in PARTS
            if (part.name in self.methods if part.kind == "method" else part.wanted(self))
        ]
        self.analyses = [part.name for part in self.parts if part.kind == "analysis"]
        self._code = cache(lambda step, of_group: step_checksum(STEPS[step], self.parts, of_group))
        self.used_covariates = {name for part in self.parts for name in part.covariates(self)}

    def _read_sessions(self, listed: list[Recording]) -> None:
        overrides = self.config.preprocess.overrides
        self.sessions = Sessions(listed, {name: o.model_dump() for name, o in overrides.items()})
        self.problems += self.sessions.problems
        for name in self.sessions.unknown if listed else []:
            if self.config.input.select:
                warn(f"preprocess.overrides names {name}, which is not among those selected.")
            else:
                example = f"names here look like {listed[0].name}"
                self.problems.append(f"preprocess.overrides names {name}, but {example}.")

    def _read_covariates(self, listed: list[Recording]) -> None:
        source, subjects = self.config.input, {each.entities["subject"] for each in listed}
        table = source.participants_table
        people = sessions = None
        with self._unless_needed(bool(source.participants)):
            people = read_people(table, subjects) if table else None
        with self._unless_needed():
            sessions = read_sessions(source.bids) if source.bids else None
        self.participants = people.without(source.missing_values).constant() if people else None
        self.covariates = covariates_of(listed, people, sessions, source.missing_values)

    @contextmanager
    def _unless_needed(self, is_named: bool = False) -> Iterator[None]:
        """A fault in a data set's own table stops only a study that asks questions."""
        try:
            yield
        except ConfigError as error:
            if is_named or any(part.covariates(self) for part in PARTS):
                raise
            cause = str(error).replace(f"{self.config.input.bids}/", "")
            warn(f"Covariates are left out until this is put right: {cause}")

    @property
    def uses_sources(self) -> bool:
        return self.config.space == "sources"

    @property
    def is_simulated(self) -> bool:
        return self.config.simulation is not None

    @property
    def rule_files(self) -> list[str]:
        return [f"{part.name}.smk" for part in self.parts if part.steps]

    @property
    def bands(self) -> dict[str, list[float]]:
        """As a step's settings hold them."""
        return {name: list(limits) for name, limits in self.config.bands.items()}

    @property
    def atlas_files(self) -> list[str]:
        return _as_inputs(self._atlas_files())

    @property
    def atlas_sizes(self) -> list[int]:
        return sorted(set(BUILTIN_ATLASES.values())) if self.uses_sources else []

    def _atlas_files(self) -> list[str]:
        atlas = self.config.sources.atlas
        if not self.uses_sources or atlas in BUILTIN_ATLASES:
            return []
        return list(map(str, annot_files(Path(atlas)))) if atlas.endswith(".annot") else [atlas]

    @property
    def maxwell_files(self) -> list[str]:
        return _as_inputs(self._maxwell_files())

    def _maxwell_files(self) -> list[str]:
        cleaning = self.config.preprocess
        return [str(f) for f in (cleaning.maxwell_calibration, cleaning.maxwell_cross_talk) if f]

    def _config_files(self) -> list[str]:
        return [*self._atlas_files(), *self._maxwell_files()]

    @cached_property
    def users_paths(self) -> set[str]:
        """All that the config and the tables name."""
        listed = (*self.recordings.values(), *self.excluded)
        named = {str(path) for each in listed for path in each.named_paths}
        return named | set(paths_in(self.config))

    def link_inputs(self) -> None:
        """Makes the links that stand in for paths with braces."""
        files = self._config_files()
        for each in self.recordings.values():
            if _as_inputs(own := each.named_paths) != list(map(str, own)):
                files += [*map(str, own), *each.files(), *each.anatomy_files()]
        links.make_links(files, self.config.output)

    @property
    def coregistrations(self) -> list[str]:
        return self.for_all(paths.COREGISTRATION) if self.uses_sources else []

    @property
    def excerpts(self) -> list[str]:
        return self.for_all(EXCERPT)

    @property
    def signal(self) -> str:
        """The file that the methods analyse."""
        if not self.uses_sources:
            return paths.CLEAN
        return paths.ORTHOGONAL if self.config.sources.orthogonalize else paths.PARCELS

    def keeps(self, intermediate: str) -> bool:
        return self.config.keep_intermediates or any(
            intermediate in part.keeps(self) for part in self.parts
        )

    def table_inputs(self) -> dict[str, Any]:
        return dict(ChainMap(*(part.tables.inputs(self) for part in self.parts if part.tables)))

    def table_outputs(self) -> dict[str, Any]:
        tables = ChainMap(*(part.tables.own for part in self.parts if part.tables))
        return {name: paths.with_sidecar(path) for name, path in tables.items()}

    def report_inputs(self, only_pages: bool = False) -> dict[str, Any]:
        parts = on_pages(self.parts) if only_pages else self.parts
        own = (part.report.inputs(self) for part in parts if part.report)
        shared = {"phenotypes": paths.PHENOTYPES, "quality": paths.QUALITY, "notes": paths.NOTES}
        return dict(ChainMap(shared, *own))

    def declared(self) -> dict[str, dict[str, Any]]:
        methods = named(self.methods)
        return {part.name: declaration(part.results, part.columns, self.config) for part in methods}

    @property
    def unused_methods(self) -> list[str]:
        return [name for name in METHODS if name not in self.methods]

    def recording(self, wildcards: Any) -> Recording:
        return self.recordings[wildcards["recording"]]

    def seed(self, wildcards: Any) -> int:
        return self.recording(wildcards).seed(self.config.seed)

    def events_file(self, wildcards: Any) -> str:
        """The events of its own table, or else of its file, on the cleaned signal's clock."""
        return paths.ANNOTATIONS.format(recording=self.recording(wildcards).stem)

    def blocks(self, recording: Recording) -> dict[str, Any] | None:
        """The parts of its file that are cleaned together, or None if it is the whole file."""
        if not recording.is_part:
            return None
        parts, source = self._parts[recording.origin], self.config.input
        is_labelled = any(each.condition for each in parts)
        return {
            "parts": [[each.condition, each.start, each.stop] for each in parts],
            "wanted": parts.index(recording),
            "labels": source.conditions if is_labelled else {},
            "ignored": source.ignore_markers if is_labelled else [],
        }

    def siblings(self, pattern: str) -> Callable[[Any], list[str]]:
        """An input function: this file of the other conditions of a recording's file."""

        def for_job(wildcards: Any) -> list[str]:
            own = self.recording(wildcards)
            parts = self._parts[own.origin] if own.is_part else []
            return [pattern.format(recording=each.stem) for each in parts if each is not own]

        return for_job

    def other_tasks(self, wildcards: Any) -> list[str]:
        """The cleaned signals of the other files of its session, if that has several tasks."""
        own = self.recording(wildcards)
        files = self.sessions.files[self.sessions.of(own)]
        parts = [self._parts[each.origin] if each.is_part else [each] for each in files]
        if len({each.entities["task"] for each in chain(*parts)}) == 1:
            return []  # runs stay independent, as a measure of reliability needs
        others = chain(*(each for each in parts if own not in each))
        return [paths.CLEAN.format(recording=each.stem) for each in others]

    def noise_files(self, wildcards: Any) -> list[str]:
        noise = self.recording(wildcards).noise
        return _as_inputs([noise] if noise else [])

    def noise_cleaning(self, wildcards: Any) -> dict[str, Any] | None:
        return self.cleaning if self.noise_files(wildcards) else None

    @property
    def cleaning(self) -> dict[str, Any]:
        asked = self.config.preprocess.for_cleaning(self.uses_sources)
        return asked | {"average_reference": self.choices.average_reference}

    def own_cleaning(self, recording: Recording) -> dict[str, Any]:
        return self.choices.own_settings(self.sessions.first_of(recording).name)

    def anatomy_files(self, wildcards: Any) -> list[str]:
        return _as_inputs(self.recording(wildcards).anatomy_files())

    def forward_files(self, wildcards: Any) -> list[str]:
        forward = self.recording(wildcards).forward
        return _as_inputs([forward] if forward else [])

    def for_all(self, pattern: str) -> list[str]:
        return [pattern.format(recording=stem) for stem in self.recordings]

    def recording_files(self, wildcards: Any) -> list[str]:
        """The recording comes first, and its events table, if it has one, last."""
        recording = self.recording(wildcards)
        events = _as_inputs([recording.events] if recording.events else [])
        if self.config.simulation and recording.path.is_relative_to(self.config.output):
            # As its rule names it.
            return [str(recording.path.relative_to(self.config.output)), *events]
        return [*self._files_of(recording.stem), *events]

    def params(self, step: str) -> Callable[[Any], dict[str, Any]]:
        """A rule's params: which code it runs, the settings that it reads, and nothing else."""
        return lambda wildcards: (
            {"step": [step, self._code(step, not wildcards)]} | self.settings(step, wildcards)
        )

    @staticmethod
    def owner_of(step: str) -> str:
        """The name of its part."""
        return _OWNERS[step].name if step in _OWNERS else step

    def settings(self, step: str, wildcards: Any) -> dict[str, Any]:
        if step in _OWNERS:
            return dict(_OWNERS[step].settings(self, step, wildcards))
        match step:
            case "tables":
                people = {"recordings": self.entities(), "participants": self._used_of_people()}
                return {**people, "methods": self.methods, "bands": self.bands}
            case "overview":
                return {"cells": self._cells()}
            case "pages":
                return self._shown(on_pages(PARTS))
            case "report":
                return self._shown(PARTS) | {
                    "cells": self._cells(),
                    "excluded": [[each.name, _reason(each)] for each in self.excluded],
                    "selected": self.config.input.select,
                    "unmatched": self.unmatched_participants() | self._table_warnings(),
                }
        return {}

    def _shown(self, parts: Sequence[Part]) -> dict[str, Any]:
        """What a page is told of the study and of these parts."""
        others = [part.name for part in PARTS if part not in parts]
        return {
            "recordings": self.entities(),
            "methods": self.methods,
            "analyses": [name for name in self.analyses if name not in others],
            "declared": self.declared(),
            "uses_parcels": not all(each.on_cortex(self.config) for each in named(self.methods)),
            "config": self._reported_config([*self.unused_methods, *others]),
        }

    def _used_of_people(self) -> dict[str, dict[str, str]]:
        present = {each.entities["subject"] for each in self.recordings.values()}
        table = self.participants or {}
        return _only(self.used_covariates, {who: table[who] for who in sorted(present & {*table})})

    @property
    def shown_covariates(self) -> dict[str, dict[str, str]]:
        return _only({*self.used_covariates, "group"}, self.covariates)

    def _cells(self) -> list[dict[str, str]]:
        formulas = formulas_of(self.config.section(Statistics))
        return cells_of(list(self.recordings.values()), self.shown_covariates, formulas)

    def unmatched_participants(self) -> dict[str, list[str]]:
        """Ids are text, so 1 does not match 001: both lists then show it."""
        if self.participants is None:
            return {}
        recorded = {each.entities["subject"] for each in self.recordings.values()}
        listed = recorded | {each.entities["subject"] for each in self.excluded}
        found = {
            "Recorded, but not in the participants table": sorted(
                recorded - set(self.participants)
            ),
            "In the participants table, but not recorded": sorted(
                set(self.participants) - listed - {"emptyroom"}
            ),
        }
        if self.config.input.select:
            del found["In the participants table, but not recorded"]
        return {problem: ids for problem, ids in found.items() if ids}

    def _table_warnings(self) -> dict[str, list[str]]:
        private = paths_in(self.config)
        shown = (without_quotations(without_names(text, private)) for text in self.warnings)
        texts = " ".join(shown).removesuffix(".")
        return {"In reading the study's tables": [texts]} if texts else {}

    def save_config(self) -> None:
        content = {"config": self.config.model_dump(mode="json")}
        write_json(self.config.output / paths.RESOLVED_CONFIG, content)

    def entities(self) -> list[dict[str, str]]:
        return [{"name": each.name, **each.entities} for each in self.recordings.values()]

    def _reported_config(self, unused: list[str]) -> dict[str, Any]:
        """Without the names of files and folders, and without the sections of these parts."""
        source = self.config.input
        hidden = {"input", "output", "keep_intermediates"}
        hidden |= {key.name for part in named(unused) for key in part.keys}
        shown = source.model_dump(include={"conditions", "ignore_markers"})
        shown |= {"hcp": HIDDEN} if source.hcp else {}
        settings = self.config.model_dump(mode="json", exclude=hidden)
        settings["preprocess"]["average_reference"] = self.choices.average_reference
        return {"input": shown} | dict(without_paths(settings, paths_in(self.config)))

    def _check_output(self, recordings: list[Path]) -> None:
        output = self.config.output.resolve()
        if output.exists() and not output.is_dir():
            raise ConfigError(f"output is {output}, which is a file. Name a folder.")
        for root in (self.config.input.bids, self.config.input.hcp):
            if (
                root
                and output.is_relative_to(root.resolve())
                and not output.parent.is_relative_to(root.resolve() / "derivatives")
            ):
                raise ConfigError(
                    f"The output folder {output} lies within the data set. Set output to a folder "
                    "of its own, outside it or in its derivatives/."
                )
        sourcedata = output / Path(paths.SIMULATED).parent
        for path in (each.parent.resolve() / each.name for each in recordings):
            inside_output = path.is_relative_to(output) and not path.is_relative_to(sourcedata)
            if (inside_output and path.exists()) or output.is_relative_to(path.resolve()):
                raise ConfigError(
                    f"The output folder {output} and the recording {path} overlap, and results are "
                    "never written among your data. Set output to a folder of its own."
                )
        for table in (self.config.input.recordings, self.config.input.participants):
            if table and any(table.resolve().is_relative_to(output / f) for f in paths.FOLDERS):
                raise ConfigError(f"{table} lies among results, which get overwritten. Move it.")
