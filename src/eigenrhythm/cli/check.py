"""`eigenrhythm check`: what would run, and every problem that shows without running it."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from eigenrhythm.analyses.statistics.workflow.config import Statistics, as_list
from eigenrhythm.analyses.statistics.workflow.foresight import question_cautions
from eigenrhythm.analyses.statistics.workflow.plan import faults_of
from eigenrhythm.core.errors import ConfigError, EigenrhythmError
from eigenrhythm.core.grouping import Message, by_kind, by_text, collected_warnings
from eigenrhythm.pipeline.recording import Recording
from eigenrhythm.stages.cleaning.choices import AVERAGED, choose
from eigenrhythm.stages.cleaning.comparison import differences
from eigenrhythm.stages.cleaning.prepare import require_rate
from eigenrhythm.stages.inputs.layouts.versions import versions_by_samples
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.sources import BUILTIN_ATLASES
from eigenrhythm.stages.sources.any_atlas import read_atlas
from eigenrhythm.stages.sources.parcels import require_rank
from eigenrhythm.study import fitness, pace
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import load_config, read_settings
from eigenrhythm.study.costs import Size, study_cost
from eigenrhythm.study.plan import Study
from eigenrhythm.study.survey import Survey, survey


def check_study(config_file: Path) -> int:
    with collected_warnings() as general:
        study, invalid = _planned(config_file)
    config, n_parcels = study.config, _n_parcels(study)
    general += [f"{why}: {', '.join(ids)}." for why, ids in study.unmatched_participants().items()]
    problems: list[Message] = [("", problem) for problem in (*study.problems, *invalid)]
    notes: list[Message] = [(each.name, f"Left out: {each.exclude}") for each in study.excluded]
    surveys, seen = dict[str, Survey](), dict[str, Recording]()
    for recording in (each for each in study.recordings.values() if each.path.exists()):
        try:
            blocks, for_sources = study.blocks(recording), study.uses_sources
            own = study.sessions.corrections(recording)
            found = survey(
                recording, config.preprocess, blocks, for_sources=for_sources, corrections=own
            )
        except EigenrhythmError as error:
            problems.append((recording.name, str(error)))
            continue
        surveys[recording.name] = found
        with collected_warnings() as caught:
            faults = list(_faults(recording, found, config, n_parcels))
        if (first := seen.setdefault(found.fingerprint, recording)).path != recording.path:
            faults.append(f"It holds the same data as {first.name}. Remove one.")
        problems += [(recording.name, fault) for fault in faults]
        advice = [] if faults else fitness.cautions(found, config, n_parcels)
        notes += [(recording.name, text) for text in (*found.warnings, *caught, *advice)]
    problems += _copies(study, surveys)
    files = {each.name for session in study.sessions.files.values() for each in session}
    facts = {name: each.facts for name, each in surveys.items() if name in files}
    choices = choose(facts, config.preprocess.average_reference, config.preprocess.units)
    problems += [(name, text) for name in facts for text in choices.problems(name)]
    notes += [(name, text) for name in facts for text in choices.warnings(name)]
    general += differences(choices.applied(facts))
    general += question_cautions(study)
    _print_plan(study, list(surveys.values()), n_parcels)
    if choices.average_reference:
        print(AVERAGED)
    if count := len(general) + len(notes):
        print(f"\n{count} warning(s):", *general, *by_kind(notes), sep="\n- ")
    if problems:
        print(f"\n{len(problems)} problem(s):", *by_text(problems), sep="\n- ")
    elif count > len(study.excluded):
        print(
            "\nThe study can run, but the warnings above may spoil its results. Deal with each "
            f"first. Then: eigenrhythm run {config_file}"
        )
    else:
        print(f"\nNo problem found. Next: eigenrhythm run {config_file}")
    return int(bool(problems))


def _planned(config_file: Path) -> tuple[Study, list[str]]:
    """With what is wrong with its questions, which then hides neither each other nor the rest."""
    try:
        return Study(load_config([config_file]), strict=False), []
    except ConfigError:
        asked = read_settings(config_file).get("statistics")
        if not isinstance(asked, dict):
            raise
        unasked = {"statistics": dict.fromkeys(("questions", "reference"))}
        study = Study(load_config([config_file], unasked), strict=False)
        given = asked.get("reference")
        reference = Statistics(reference=given).reference if isinstance(given, dict) else {}
        if not (faults := faults_of(study, as_list(asked.get("questions")), reference)):
            raise
        return study, faults


def _copies(study: Study, surveys: dict[str, Survey]) -> Iterator[Message]:
    names, found = list(surveys), list(surveys.values())
    files = {each.name: each.path for each in study.recordings.values()}
    for later, first in versions_by_samples([each.sketch for each in found]).items():
        is_equal = found[later].fingerprint == found[first].fingerprint  # which has been said
        if not is_equal and files[names[later]] != files[names[first]]:
            yield names[later], f"It and {names[first]} are versions of one recording. Remove one."


def _n_parcels(study: Study) -> int | None:
    name = study.config.sources.atlas
    if not study.uses_sources:
        return None
    return BUILTIN_ATLASES.get(name) or len(read_atlas(name, study.atlas_labels)[0].names)


def _faults(
    recording: Recording, found: Survey, config: Config, n_parcels: int | None
) -> Iterator[str]:
    sfreq = config.preprocess.sfreq
    checks: list[Callable[[], object]] = [partial(require_rate, found.sfreq, sfreq)]
    if n_parcels and found.no_sources:
        yield found.no_sources
    elif n_parcels:
        checks.append(partial(require_rank, found.source_rank(), n_parcels))
    checks.append(partial(fitness.require_enough, found, config, n_parcels))
    if recording.noise and recording.noise.exists() and "cov.fif" not in recording.noise.name:
        checks.append(partial(_check_empty_room, recording.noise, sfreq))
    for check in checks:
        try:
            check()
        except EigenrhythmError as error:
            yield str(error)


def _check_empty_room(path: Path, sfreq: float) -> None:
    try:
        require_rate(read_recording(path, preload=False).info["sfreq"], sfreq)
    except EigenrhythmError as error:
        raise EigenrhythmError(f"Its noise file {path.name} cannot be used. {error}") from None


def _print_plan(study: Study, surveys: list[Survey], n_parcels: int | None) -> None:
    people = {each.entities["subject"] for each in study.recordings.values()}
    place = f"{n_parcels} parcels" if n_parcels else "channels"
    print(
        f"{len(study.recordings)} recording(s) of {len(people)} participant(s): "
        f"{', '.join(study.methods)} on {place}, into {study.config.output}"
    )
    sizes = [Size(s.seconds, s.info["nchan"], s.rank, s.n_recorded_values) for s in surveys]
    if simulation := study.config.simulation:  # whose files may not be there
        values = simulation.duration * meg.SFREQ * meg.N_MAGNETOMETERS
        sizes = [Size(simulation.duration, meg.N_MAGNETOMETERS, meg.N_MAGNETOMETERS, values)]
        sizes *= len(study.recordings)
    if not sizes:
        return
    for what, counts in {
        "Channels": [each.sensors for each in sizes],
        "Rank": [each.rank for each in sizes],
        "Seconds": [round(each.seconds) for each in sizes],
    }.items():
        print(f"{what}: {' to '.join(map(str, sorted({min(counts), max(counts)})))}")
    seconds, megabytes = study_cost(study.config, sizes, n_parcels)
    seconds *= pace.slowness(pace.timings())
    cores = os.cpu_count() or 1
    print(
        f"Roughly {_minutes(seconds)} CPU minutes ({_minutes(seconds / cores)} on {cores} "
        f"cores) and {megabytes:,.0f} MB of disk."
    )


def _minutes(seconds: float) -> str:
    return f"{max(seconds / 60, 0.1):.{1 if seconds < 180 else 0}f}"
