"""FieldTrip raw structures, with sensor types and places taken from their own `grad`."""

from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.preprocess.channels import looks_like_eeg
from eigenrhythm.preprocess.formats.matlab import NOSE_FIRST_TO_MNE, in_metres, texts
from eigenrhythm.preprocess.formats.pieces import joined

# By the start of grad.type, and chantype. MNE calls axial gradiometers "mag", for their unit.
_COILS = {
    ("bti", "megmag"): FIFF.FIFFV_COIL_MAGNES_MAG,
    ("bti", "meggrad"): FIFF.FIFFV_COIL_MAGNES_GRAD,
    ("ctf", "meggrad"): FIFF.FIFFV_COIL_CTF_GRAD,
    ("yok", "meggrad"): FIFF.FIFFV_COIL_KIT_GRAD,
    ("neu", "megmag"): FIFF.FIFFV_COIL_VV_MAG_T3,
    ("neu", "megplanar"): FIFF.FIFFV_COIL_VV_PLANAR_T1,
}
_SI = {"T": 1.0, "fT": 1e-15, "T/m": 1.0, "T/cm": 100.0, "T/mm": 1000.0, "V": 1.0, "uV": 1e-6}
_LARGEST_VOLTS = 0.01  # EEG with a larger usual amplitude is in microvolts


def is_raw_structure(variable: Any) -> bool:
    return isinstance(variable, dict) and {"trial", "time", "label"} <= set(variable)


def read_fieldtrip(data: dict[str, Any]) -> mne.io.RawArray:
    names, trials, times = texts(data["label"]), data["trial"], data["time"]
    if not isinstance(trials, list):
        trials, times = (list(trials), [times]) if np.ndim(trials) == 3 else ([trials], [times])
    trials = [np.asarray(trial, float).reshape(len(names), -1) for trial in trials]
    sensors = _sensors(data["grad"]) if "grad" in data else {}
    electrodes = _electrodes(data, [name for name in names if name not in sensors])
    types = [
        sensors[n]["kind"] if n in sensors else "eeg" if n in electrodes else "misc" for n in names
    ]
    # `fsample` is not always updated by resampling; the time axis is.
    info = mne.create_info(names, round(1 / np.diff(times[0]).mean(), 6), types)
    scales = np.ones(len(names))
    for row, channel in enumerate(info["chs"]):
        if types[row] in ("mag", "grad"):
            sensor = sensors[names[row]]
            channel.update(loc=sensor["loc"], coil_type=sensor["coil_type"])
            scales[row] = sensor["scale"]
    if electrodes:
        rows = np.array(types) == "eeg"
        scales[rows] = _eeg_scale(trials[0][rows])
    in_head = "grad" in data and data["grad"].get("coordsys") != "dewar"
    info["dev_head_t"] = mne.transforms.Transform("meg", "head") if in_head else None
    return joined([scales[:, None] * trial for trial in trials], info)


def _electrodes(data: dict[str, Any], names: list[str]) -> set[str]:
    header = data.get("hdr", {})
    if "chantype" in header:
        pairs = zip(texts(header["label"]), texts(header["chantype"]), strict=True)
        if typed := {name for name, kind in pairs if kind == "eeg"} & set(names):
            return typed
    if "elec" in data:
        return set(texts(data["elec"]["label"])) & set(names)
    return set(names) if "grad" not in data and looks_like_eeg(names) else set()


def _eeg_scale(trial: Array) -> float:
    if np.nanmedian(trial.std(axis=1)) < _LARGEST_VOLTS:
        return 1.0
    warn("FieldTrip does not record the unit of EEG. By its size, this was taken as microvolts.")
    return _SI["uV"]


def _sensors(grad: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Reference channels are typed as misc: the forward model then leaves out their small part."""
    system, sensors = str(grad.get("type", "unknown")), dict[str, dict[str, Any]]()
    is_neuromag = grad.get("coordsys", system).startswith("neuromag")
    turn = np.eye(3) if is_neuromag else NOSE_FIRST_TO_MNE
    coils, facings = in_metres(grad["coilpos"], grad) @ turn.T, grad["coilori"] @ turn.T
    weights = grad["tra"].toarray() if hasattr(grad["tra"], "toarray") else np.asarray(grad["tra"])
    places = in_metres(grad["chanpos"], grad) @ turn.T
    described = zip(
        *(texts(grad[field]) for field in ("label", "chantype", "chanunit")), strict=True
    )
    for row, (name, kind, unit) in enumerate(described):
        if not kind.startswith("meg"):
            sensors[name] = {"kind": "misc"}
            continue
        if (system[:3], kind) not in _COILS or unit not in _SI:
            raise DataError(
                f"FieldTrip sensors of type {system}, {kind}, in {unit} are not known. Give the "
                "system's own file."
            )
        own = np.argsort(-np.abs(weights[row]))[:2]
        place, facing, across = places[row], grad["chanori"][row] @ turn.T, None
        if kind == "megplanar":
            across = (coils[own[0]] - coils[own[1]]) * np.sign(weights[row, own[0]])
            place, facing = coils[own].mean(axis=0), facings[own[0]]
        elif not np.isfinite([place, facing]).all():  # as after ICA, which leaves the coils alone
            own = own[:1] if kind == "megmag" else own
            inner = own[np.linalg.norm(coils[own], axis=1).argmin()]
            place, facing = coils[inner], facings[inner] * np.sign(weights[row, inner])
        sensors[name] = {
            "kind": "grad" if kind == "megplanar" else "mag",
            "loc": _location(place, facing, across),
            "coil_type": _COILS[system[:3], kind],
            "scale": _SI[unit],
        }
    return sensors


def _location(place: Array, facing: Array, across: Array | None) -> Array:
    """MNE's twelve numbers: a place, and three axes of which the last is the coil's normal."""
    normal = facing / np.linalg.norm(facing)
    first = np.eye(3)[np.abs(normal).argmin()] if across is None else across
    first = first - normal * (first @ normal)
    first /= np.linalg.norm(first)
    return np.concatenate([place, first, np.cross(normal, first), normal])
