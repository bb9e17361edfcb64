"""The recordings in a folder of no known layout, and the table of its people."""

import os
import re
from pathlib import Path

from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.grouping import collected_warnings
from eigenrhythm.core.recording_files import (
    ARRAY_ENDINGS,
    RECORDING_ENDINGS,
    beside,
    bti_files,
    first_part,
    is_recording_folder,
)
from eigenrhythm.stages.inputs.tables.recordings import read_participants

_NOT_RECORDINGS = re.compile(
    r"[-_.](trans|fwd|cov|proj|ave|inv|bem|sol|src|ica|eve|annot|fiducials|head|info|mrk|ctc)\.(fif|sqd)|"
    r"(cross[-_ ]?talk|ct_sparse|calibration|sss_cal)[^/]*\.fif|marker[^/]*\.sqd|"
    r"empty[-_ ]?room|(^|[-_./])erm[-_./]|task-noise.*(_meg|\.(fif|ds|con|sqd)$)",
    re.IGNORECASE,
)
# Other files have these endings too, so Nihon Kohden, EGI and OpenBCI are known by how they start.
_STARTS = {".eeg": rb"(EEG|QI|DAE)-\d", ".raw": rb"\0\0\0[\2-\7]", ".txt": rb"%OpenBCI"}
_TABLES = (".tsv", ".csv", ".xlsx")
_ABOUT_PEOPLE = re.compile("partic|subj|demog|people|info|covar", re.IGNORECASE)
_LEAST_ARRAY_BYTES = 20_000  # smaller text files are tables about the study


def _entries(folder: Path) -> list[Path]:
    found = []
    for parent, folders, files in os.walk(folder):
        whole = [name for name in folders if is_recording_folder(Path(parent, name))]
        folders[:] = [name for name in folders if name not in whole and not name.startswith(".")]
        if ".snakemake" not in os.listdir(parent):  # which marks a folder of results
            found += [Path(parent, name) for name in whole + files if not name.startswith(".")]
        else:
            folders.clear()
    return sorted(found)


def _is_recording(path: Path) -> bool:
    if path.name.lower().endswith(RECORDING_ENDINGS) or path.is_dir() or bti_files(path):
        return True
    ending = path.suffix.lower()
    if ending in _STARTS and os.access(path, os.R_OK) and not beside(path, ".vhdr").exists():
        with path.open("rb") as file:
            return bool(re.match(_STARTS[ending], file.read(16)))
    return ending == ".dat" and beside(path, ".dap").exists()  # Curry 7


def find_recordings(folder: Path) -> list[Path]:
    """MATLAB files and plain arrays count only where there is nothing else."""
    entries = [
        path
        for path in _entries(folder)
        if not _NOT_RECORDINGS.search(path.relative_to(folder).as_posix()) and not first_part(path)
    ]
    recorded = list(filter(_is_recording, entries))
    arrays = (p for p in entries if p.suffix.lower() in (".mat", *ARRAY_ENDINGS))
    return recorded or [
        p for p in arrays if p.suffix not in _TABLES or p.stat().st_size > _LEAST_ARRAY_BYTES
    ]


def find_participants(folder: Path, subjects: set[str]) -> Path | None:
    """A table at the top of the folder that lists most of these people, once each."""
    named = (path for path in sorted(folder.iterdir()) if _ABOUT_PEOPLE.search(path.name))
    for table in (path for path in named if path.suffix.lower() in _TABLES):
        try:
            with collected_warnings():  # check gives them, if the table is used
                listed = set(read_participants(table, subjects))
        except EigenrhythmError:
            continue
        if 2 * len(subjects & listed) > len(subjects):
            return table
    return None
