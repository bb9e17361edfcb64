"""What is known about each recording: from the participants table, BIDS's sessions tables and the
recordings table, of which the later wins."""

from collections.abc import Mapping
from dataclasses import replace

from eigenrhythm.core.errors import ConfigError, warn
from eigenrhythm.pipeline.recording import ENTITIES, Recording
from eigenrhythm.stages.inputs.tables.missing_codes import without_codes
from eigenrhythm.stages.inputs.tables.people import Cells, People, filled


def covariates_of(
    recordings: list[Recording],
    people: People | None,
    sessions: People | None,
    codes: Mapping[str, list[str]],
) -> dict[str, Cells]:
    """By recording's name, all with the same columns. `run` is among them only where the name's
    run holds more than the file's own. `codes` are input.missing_values."""
    people, sessions = (table and table.without(codes) for table in (people, sessions))
    recordings = [replace(r, covariates=without_codes(r.covariates, codes)) for r in recordings]
    tables = [table for table in (people, sessions) if table]
    columns = [name for table in tables for cells in table.rows.values() for name in cells]
    columns = [name for name in columns if name not in ENTITIES]
    blank = dict.fromkeys([*columns, *(n for each in recordings for n in each.covariates)], "")
    constant, found, replaced = people.constant() if people else {}, {}, set[str]()
    for each in recordings:
        own = constant.get(each.entities["subject"], {})
        rows = [_row_of(table, each) or {} for table in tables]
        cells = filled(blank, own, *rows)
        cells = {name: cells[name] if name != "run" else each.entities["run"] for name in blank}
        replaced |= {n for n, v in each.covariates.items() if v and own.get(n, "") not in ("", v)}
        found[each.name] = filled(cells, each.covariates)
        if "run" in each.covariates:
            found[each.name]["run"] = each.covariates["run"]
    for name in (name for name in codes if recordings and name not in blank):
        raise ConfigError(
            f"input.missing_values names {name}, and the covariates are: "
            f"{', '.join(blank) or 'none'}."
        )
    for name in sorted(replaced - {"run"}):
        warn(f"The recordings and participants tables differ in {name}. The former's is used.")
    for table, name in ((people, "the participants table"), (sessions, "sessions.tsv")):
        _note_unmatched(recordings, table, name)
    return found


def _row_of(table: People, recording: Recording) -> Cells | None:
    options = (recording.entities.__getitem__, recording.as_listed)
    keys = (
        (recording.entities["subject"], *(value(name).casefold() for name in table.keys[1:]))
        for value in options
    )
    return next((table.rows[key] for key in keys if key in table.rows), None)


def _note_unmatched(recordings: list[Recording], table: People | None, name: str) -> None:
    subjects = {subject for subject, *_ in table.rows} if table else set()
    lacking = [
        each.name
        for each in recordings
        if table and each.entities["subject"] in subjects and _row_of(table, each) is None
    ]
    if table and lacking:
        warn(
            f"{len(lacking)} recording(s), such as {lacking[0]}, have no row with their "
            f"{' and '.join(table.keys[1:])} in {name}. Spell them alike: 1 is not 01."
        )
