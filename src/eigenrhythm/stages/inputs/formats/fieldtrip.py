"""FieldTrip raw structures, with sensor types and places taken from their `grad` and `elec`."""

from collections import Counter
from typing import Any

import mne
import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import MEG_TYPES, Array
from eigenrhythm.stages.inputs.caps import looks_like_eeg
from eigenrhythm.stages.inputs.formats import fieldtrip_sensors, fieldtrip_units
from eigenrhythm.stages.inputs.formats.matlab import texts
from eigenrhythm.stages.inputs.formats.pieces import joined, mark_bad
from eigenrhythm.stages.inputs.stated import state

_MONITORS = ("eog", "ecg", "emg")


def is_raw_structure(variable: Any) -> bool:
    return isinstance(variable, dict) and {"trial", "time", "label"} <= set(variable)


def read_fieldtrip(data: dict[str, Any]) -> mne.io.RawArray:
    # FieldTrip leaves an empty matrix where a structure is absent.
    empty = [key for key in ("grad", "elec", "hdr") if not isinstance(data.get(key), dict)]
    data = {key: value for key, value in data.items() if key not in empty}
    data = {key: at for key, at in data.get("hdr", {}).items() if _is_geometry(key, at)} | data
    names, times = texts(data["label"]), data["time"]
    trials = _trials(data, len(names))
    sensors = fieldtrip_sensors.meg_sensors(data["grad"], names) if "grad" in data else {}
    places = fieldtrip_sensors.electrode_places(data)
    others = _other_types(data, [name for name in names if name not in sensors])
    types = [sensors[name].kind if name in sensors else others[name] for name in names]
    info = mne.create_info(names, _rate(times), types)
    for name, channel in zip(names, info["chs"], strict=True):
        if name in sensors:
            channel.update(loc=sensors[name].loc, coil_type=sensors[name].coil_type)
        elif name in places and others[name] == "eeg":
            channel["loc"][:6] = [*places[name], 0, 0, 0]
    in_head = "grad" in data and fieldtrip_sensors.is_in_head_frame(data["grad"])
    info["dev_head_t"] = mne.transforms.Transform("meg", "head") if in_head else None
    scales = _scales(data, names, np.array(types), trials)
    factors = np.array([scale or 1.0 for scale in scales])[:, None]
    raw = joined([factors * trial for trial in trials], info)
    state(raw, units=scales)
    mark_bad(raw, true_runs(_artefacts(data, [trial.shape[1] for trial in trials])))
    return raw


def _artefacts(data: dict[str, Any], lengths: list[int]) -> Array:
    """The samples that cfg.artfctdef marks. It counts as sampleinfo does, from 1."""
    kinds = data["cfg"].get("artfctdef") if isinstance(data.get("cfg"), dict) else None
    marks = (
        [k.get("artifact", []) for k in kinds.values() if isinstance(k, dict)]
        if isinstance(kinds, dict)
        else []
    )
    spans = [span for each in marks if np.size(each) for span in np.atleast_2d(each)[:, :2]]
    samples = np.arange(1, sum(lengths) + 1)
    if spans and np.size(data.get("sampleinfo", [])):
        starts = np.reshape(data["sampleinfo"], (-1, 2))[:, 0]
        samples = np.concatenate([at + np.arange(n) for at, n in zip(starts, lengths, strict=True)])
    marked = np.zeros(len(samples), bool)
    for first, last in spans:
        marked |= (samples >= first) & (samples <= last)
    return marked


def _trials(data: dict[str, Any], count: int) -> list[Array]:
    """Each as channels x times."""
    trials = data["trial"]
    if not isinstance(trials, list) and np.ndim(trials) == 3:
        order = str(data.get("dimord", "")).replace("subj", "rpt").split("_")
        if sorted(order) == ["chan", "rpt", "time"]:
            trials = trials.transpose([order.index(name) for name in ("rpt", "chan", "time")])
    elif not isinstance(trials, list):
        trials = [trials]
    trials = [np.atleast_2d(np.asarray(trial, float)) for trial in trials]
    if wrong := [trial.shape for trial in trials if count not in trial.shape]:
        raise DataError(
            f"A FieldTrip trial has the shape {wrong[0]}, and there are {count} labels. Save each "
            "trial as channels x times."
        )
    return [trial if len(trial) == count else trial.T for trial in trials]


def _is_geometry(key: str, value: Any) -> bool:
    return key in ("grad", "elec") and isinstance(value, dict)


def _rate(times: Any) -> float:
    """`fsample` is not always updated by resampling; the time axis is."""
    axis = np.asarray(times[0] if np.ndim(times[0]) else times, float)
    return round(float((len(axis) - 1) / (axis[-1] - axis[0])), 6)


def _stated(structure: dict[str, Any], field: str) -> dict[str, str]:
    """By channel, what a header or a `grad` says in this field, unless that is "unknown"."""
    if field not in structure or "label" not in structure:
        return {}
    pairs = zip(texts(structure["label"]), texts(structure[field]), strict=False)
    return {name: text for name, text in pairs if text != "unknown"}


def _other_types(data: dict[str, Any], names: list[str]) -> dict[str, str]:
    stated = {n: kind.lower() for n, kind in _stated(data.get("hdr", {}), "chantype").items()}
    eeg = {name for name in names if stated.get(name) == "eeg"}
    if not eeg and "elec" in data:
        eeg = set(texts(data["elec"].get("label", []))) & set(names)
    if not eeg and "grad" not in data and looks_like_eeg(names):
        eeg = set(names)
    monitors = {name: stated[name] for name in names if stated.get(name) in _MONITORS}
    return dict.fromkeys(names, "misc") | dict.fromkeys(eeg, "eeg") | monitors


def _scales(
    data: dict[str, Any], names: list[str], types: Array, trials: list[Array]
) -> list[float | None]:
    # The header is the original file's, so it misses a conversion that `grad` shows.
    stated = _stated(data.get("hdr", {}), "chanunit") | _stated(data.get("grad", {}), "chanunit")
    excerpt = max(trials, key=lambda trial: np.isfinite(trial[0]).sum() * np.any(trial))

    def unit(kind: str) -> str:
        found = Counter(stated.get(name, "") for name in np.array(names)[types == kind])
        return found.most_common(1)[0][0]

    meg = {kind: excerpt[types == kind] for kind in MEG_TYPES if kind in types}
    scales: dict[str, float | None] = {}
    scales |= fieldtrip_units.meg_scales(meg, {kind: unit(kind) for kind in meg})
    if "eeg" in types:
        volts = fieldtrip_units.eeg_scale(excerpt[types == "eeg"], unit("eeg"))
        scales |= dict.fromkeys(("eeg", *_MONITORS), volts)
    return [scales.get(kind, 1.0) for kind in types]
