"""The electrode positions of a BIDS recording, whatever its coordsystem.json says or lacks."""

import json
import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eigenrhythm.core.bids import entities_of, sidecars_of
from eigenrhythm.core.errors import warn
from eigenrhythm.core.signal import Array
from eigenrhythm.core.text import number_in, read_text
from eigenrhythm.stages.inputs.formats.matlab import NOSE_FIRST_TO_MNE
from eigenrhythm.stages.inputs.tables.sidecars import sidecar_rows

_NOSE_FIRST = ("ctf", "4dbti", "kityokogawa", "eeglab", "eeglab-hj")
_LANDMARKS = {
    "nasion": ("nas", "nasion", "nz", "fidnz"),
    "lpa": ("lpa", "fidt9"),
    "rpa": ("rpa", "fidt10"),
}
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_NO_POSITION = re.compile(r"|n/?a|nan|\[\]|-?0([.,]0*)?")


def read_electrodes(raw: mne.io.BaseRaw, path: Path) -> None:
    """In the head frame if landmarks define it. Cleaning recognises any other frame."""
    tables = [file for file in sidecars_of(path) if file.name.endswith("electrodes.tsv")]
    if not tables or path.parent.name != "eeg":
        return
    # The nearest to the recording; of several there, that in the frame of the head.
    table = max(tables, key=lambda f: (len(f.parts), _space(f) == "captrak", not _space(f)))
    places, system = _places(table), _system(table)
    spelt = {name.strip().lower(): name for name in raw.ch_names}
    own = {spelt[name]: at for name, at in places.items() if name in spelt}
    if not own:
        if places:
            warn(f"{table.name} names none of the recording's channels, so was not used.")
        return
    points, landmarks = np.array(list(own.values())), _landmarks(places, system)
    size = np.median(np.linalg.norm(points - points.mean(axis=0), axis=1)) or 1.0
    # By size, as the declared unit is often wrong or n/a.
    unit = min(_METRES.values(), key=lambda each: abs(np.log(each * size / 0.08)))
    frame = np.eye(4)
    if _suit(landmarks, points, size):
        landmarks = {name: unit * at for name, at in landmarks.items()}
        frame = mne.transforms.get_ras_to_neuromag_trans(**landmarks)
    else:
        landmarks = {}
        if str(system.get("EEGCoordinateSystem")).lower() in _NOSE_FIRST:
            frame[:3, :3] = NOSE_FIRST_TO_MNE
    own = dict(zip(own, mne.transforms.apply_trans(frame, unit * points), strict=True))
    landmarks = {name: mne.transforms.apply_trans(frame, at) for name, at in landmarks.items()}
    _set(raw, own, landmarks)


def _space(file: Path) -> str:
    return entities_of(file).get("space", "").lower()


def _places(table: Path) -> dict[str, Array]:
    """By lower-case name. Rows of n/a or of zeros stand for no position."""
    places, unreadable = {}, []
    for row in sidecar_rows(table, "name", *"xyz"):
        name, *cells = (row.get(n, "").lower() for n in ("name", *"xyz"))
        if (point := _point(list(map(number_in, cells)))) is not None:
            places[name] = point
        elif not all(_NO_POSITION.fullmatch(cell) for cell in cells):
            unreadable.append(name)
    if unreadable:
        warn(f"In {table.name}, the positions of {', '.join(unreadable)} are not three numbers.")
    return places


def _point(values: Any) -> Array | None:
    try:
        point = np.array(values, float)
    except (TypeError, ValueError):
        return None
    return point if point.shape == (3,) and np.isfinite(point).all() and point.any() else None


def _system(table: Path) -> dict[str, Any]:
    """Nothing in it is essential, so a missing or faulty one is empty."""
    file = table.with_name(table.name.replace("electrodes.tsv", "coordsystem.json"))
    try:
        return dict(json.loads(read_text(file)))
    except (TypeError, ValueError):
        return {}


def _landmarks(places: dict[str, Array], system: dict[str, Any]) -> dict[str, Array]:
    """From the table's own rows, or else from the sidecar if it uses the table's frame."""
    own_frame = system.get("EEGCoordinateSystem")
    for kind in ("AnatomicalLandmark", "Fiducials"):
        listed = system.get(f"{kind}Coordinates")
        if (
            isinstance(listed, dict)
            and system.get(f"{kind}CoordinateSystem", own_frame) == own_frame
        ):
            points = {name.lower(): _point(at) for name, at in listed.items()}
            places = {name: at for name, at in points.items() if at is not None} | places
    return {
        landmark: places[name]
        for landmark, names in _LANDMARKS.items()
        for name in names
        if name in places
    }


def _suit(landmarks: dict[str, Array], points: Array, size: float) -> bool:
    """Whether all three are there, on the same head as the electrodes."""
    if len(landmarks) < 3:
        return False
    corners = np.array(list(landmarks.values()))
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1)
    reach = np.linalg.norm(corners - points.mean(axis=0), axis=1)
    return bool(sides.min() > 0.5 * size and reach.max() < 3 * size)


def _set(raw: mne.io.BaseRaw, places: dict[str, Array], landmarks: dict[str, Array]) -> None:
    montage = mne.channels.make_dig_montage(places, coord_frame="head", **landmarks)
    with mne.use_log_level("error"):
        raw.set_montage(montage, on_missing="ignore")
    for channel in raw.info["chs"]:  # also those whose type is settled later
        channel["loc"][:3] = places.get(channel["ch_name"], np.nan)
