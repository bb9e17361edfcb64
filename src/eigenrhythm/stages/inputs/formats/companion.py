"""The file that a header names, which may have been renamed since."""

import filecmp
from pathlib import Path, PureWindowsPath

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.recording_files import beside


def named_file(header: Path, field: str, written: str) -> Path | None:
    """Renaming a recording's files leaves their old names in its header. If both names exist,
    nothing shows whose data are whose."""
    name = PureWindowsPath(written).name
    if not Path(name).suffix:
        return header.with_name(name) if name and header.with_name(name).is_file() else None
    ending = Path(name).suffix
    options = (header.parent / written, beside(header.with_name(name), ending))
    named, own = next((each for each in options if each.is_file()), None), beside(header, ending)
    if not own.is_file():
        return named
    if named and not named.samefile(own) and not filecmp.cmp(named, own, shallow=False):
        raise DataError(
            f"The {field} of {header.name} is {name}, but another file, {own.name}, is named like "
            f"it, so they may have been renamed and belong to two people. Correct {field}, or put "
            "each recording's files in a folder of their own."
        )
    return own
