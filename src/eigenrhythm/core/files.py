"""Writing files so that a crash never leaves half of one."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eigenrhythm.core.errors import FormatError
from eigenrhythm.core.privacy import without_paths
from eigenrhythm.core.version import FORMAT_VERSION, __version__

PathLike = str | os.PathLike[str]
PROVENANCE = "eigenrhythm_provenance"
PARTIAL = ".partial-"
_VERSIONS: dict[str, Any] = {"format_version": FORMAT_VERSION, "eigenrhythm_version": __version__}
_provenance: dict[str, Any] = {}
_private_paths: set[str] = set()
_noted: list[list[Path]] = []


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yields a name to write to, with the same ending, which replaces `path` on success."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{PARTIAL}{os.getpid()}-{path.name}")
    try:
        yield partial
        partial.replace(path)
        note_written(path)
    finally:
        partial.unlink(missing_ok=True)


def note_written(path: Path) -> None:
    for noted in _noted:
        noted.append(path)


@contextmanager
def noting_writes() -> Iterator[list[Path]]:
    """Yields a list of the files that are written through `atomic`, or noted by their writer."""
    _noted.append([])
    try:
        yield _noted[-1]
    finally:
        _noted.pop()


def write_text(path: PathLike, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_if_changed(path: Path, text: str) -> None:
    """An untouched file keeps its time stamp, so nothing that reads it runs again."""
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        write_text(path, text)
    note_written(path)


def set_provenance(provenance: dict[str, Any] | None, private_paths: Iterable[str] = ()) -> None:
    """A process does one job at a time. Whatever it writes carries this provenance, and none of
    these paths."""
    _provenance.clear()
    _private_paths.clear()
    _private_paths.update(private_paths)
    if provenance:
        _provenance[PROVENANCE] = shareable(provenance)


def shareable(content: dict[str, Any]) -> dict[str, Any]:
    return dict(without_paths(content, _private_paths))


def job_settings() -> dict[str, Any]:
    """Those of the job that this process does. Empty outside a workflow."""
    return dict(_provenance.get(PROVENANCE, {}).get("settings", {}))


def stamp() -> dict[str, Any]:
    """As flat attributes, so the provenance is JSON text."""
    return _VERSIONS | {name: json.dumps(value) for name, value in _provenance.items()}


def require_known_format(path: PathLike, attrs: dict[Any, Any]) -> None:
    if "format_version" not in attrs:
        raise FormatError(f"{path} was not written by eigenrhythm: it has no format version.")
    if attrs["format_version"] > FORMAT_VERSION:
        raise FormatError(
            f"{path} has format version {attrs['format_version']}, and eigenrhythm {__version__} "
            f"reads up to {FORMAT_VERSION}. Upgrade eigenrhythm."
        )


def write_json(path: PathLike, content: dict[str, Any]) -> None:
    whole = _VERSIONS | shareable(content) | _provenance
    write_text(path, json.dumps(whole, indent=2, ensure_ascii=False) + "\n")


def read_json(path: PathLike) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(Path(path).read_text(encoding="utf-8"))
    require_known_format(path, content)
    return content


def absolute(path: str, folder: Path) -> Path:
    return Path(os.path.abspath(folder / os.path.expanduser(path)))
