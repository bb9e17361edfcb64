"""A checksum of the code that a step runs within its own part, so that a change reruns it."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGES = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^( *)from (eigenrhythm[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_NO_CODE = re.compile(r"^\s*(#.*)?\n", re.MULTILINE)
# What these decide reaches a step as its settings and files, which are tracked anyway.
_PLANNING = ("config.py", "plan.py")


@cache
def code_checksum(module: str, folder: Path) -> str:
    """Of the files in `folder` that `module` is or imports, and that those import in turn."""
    folder, found = folder.resolve(), set[Path]()
    waiting = [_file(module)]
    while waiting:
        file = waiting.pop()
        is_own = file.is_relative_to(folder) and file.name not in _PLANNING
        if is_own and file not in found and file.is_file():
            found.add(file)
            waiting += _imported(file)
    texts = (_NO_CODE.sub("", file.read_text(encoding="utf-8")) for file in sorted(found))
    return text_checksum("".join(texts))


def text_checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _file(module: str) -> Path:
    return _PACKAGES / f"{module.replace('.', '/')}.py"


def _imported(file: Path) -> Iterator[Path]:
    """Less the plots that an estimator imports only when it is asked to draw."""
    for indent, module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        for each in (module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))):
            if not (indent and each.endswith("plot")):
                yield _file(each)
