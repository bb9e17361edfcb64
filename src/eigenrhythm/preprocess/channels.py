"""EEG names, channel types and positions, and the choice of channels to analyse."""

import re
from collections import Counter
from collections.abc import Sequence

import mne
import numpy as np

from eigenrhythm.core.errors import ConfigError, DataError
from eigenrhythm.core.resources import resource_rows
from eigenrhythm.core.signal import MEG_TYPES
from eigenrhythm.preprocess.header import INTRACRANIAL_TYPES, channel_positions

TEMPLATE_MONTAGE = "fsaverage_1005"
# Caps with names of their own (A1 to H16) share a few with the 10-05 system by chance.
_MIN_MATCHED_SHARE = 0.6
_PREFERENCE = (MEG_TYPES, ("eeg",), INTRACRANIAL_TYPES, ("misc",))
_DECORATION = re.compile(r"^EEG[\s:_-]*|[\s_-]+(REF|LE|AVG|AV|AR|CAR)$|[.\s]+$", re.IGNORECASE)
_EAR_REFERENCE = re.compile(r"[-:](A1|A2|M1|M2|A1A2|M1M2)$", re.IGNORECASE)


def infer_types(raw: mne.io.BaseRaw) -> list[str]:
    """Many formats load every channel as EEG. Retype those whose names say otherwise."""
    rules = resource_rows("channel_types.tsv")
    changes = {}
    for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        matches = (r["type"] for r in rules if re.search(r["pattern"], name, re.IGNORECASE))
        if kind == "eeg" and (new_kind := next(matches, None)):
            changes[name] = new_kind
    raw.set_channel_types(changes, on_unit_change="ignore", verbose="error")
    return [f"{name} was typed as {kind} from its name." for name, kind in changes.items()]


def normalise_eeg(raw: mne.io.BaseRaw, montage_name: str | None) -> list[str]:
    """Give EEG channels their standard names and, if they have none, standard positions."""
    rows = mne.pick_types(raw.info, eeg=True, exclude=())
    if not len(rows):
        return []
    names = [raw.ch_names[row] for row in rows]
    placed = np.isfinite(channel_positions(raw.info)[rows]).all(axis=1).any()
    montage = _montage(montage_name or TEMPLATE_MONTAGE)
    standard = _standard_names(names, montage.ch_names, set(raw.ch_names))
    if len(standard) < _MIN_MATCHED_SHARE * len(names):
        if montage_name:
            raise DataError(
                f"Only {len(standard)} of {len(names)} EEG channels (named {', '.join(names[:3])}"
                f", ...) are in the montage {montage_name}. Set preprocess.montage to your cap's."
            )
        return []
    raw.rename_channels(standard, verbose="error")
    renamed = [f"{old} to {new}" for old, new in standard.items() if old != new]
    notes = [f"{len(renamed)} EEG channels were renamed, as {renamed[0]}."] if renamed else []
    if placed and not montage_name:
        return notes
    if strangers := [name for name in names if name not in standard]:
        raw.set_channel_types(dict.fromkeys(strangers, "misc"), on_unit_change="ignore")
        notes.append(f"Not scalp positions of the montage, so not EEG: {', '.join(strangers)}.")
    raw.set_montage(montage, verbose="error")
    return [*notes, f"EEG positions are those of the {montage_name or TEMPLATE_MONTAGE} montage."]


def looks_like_eeg(names: list[str]) -> bool:
    standard = _standard_names(names, _montage(TEMPLATE_MONTAGE).ch_names, set(names))
    return len(standard) >= _MIN_MATCHED_SHARE * len(names)


def _montage(name: str) -> mne.channels.DigMontage:
    if name not in (known := mne.channels.get_builtin_montages()):
        raise ConfigError(f"preprocess.montage {name!r} is not one of MNE's: {', '.join(known)}.")
    return mne.channels.make_standard_montage(name)


def _standard_names(names: list[str], known: list[str], taken: set[str]) -> dict[str, str]:
    spelling = {name.lower(): name for name in known}
    for row in resource_rows("channel_aliases.tsv"):
        if row["name"] in known:
            spelling.setdefault(row["alias"].lower(), row["name"])
    found = {}
    for name in names:
        bare = _DECORATION.sub("", name.strip())
        scalp = _EAR_REFERENCE.sub("", bare)
        if _EAR_REFERENCE.search(f"-{scalp}"):  # A2-A1 is one ear against the other
            scalp = bare
        if match := spelling.get(name.lower()) or spelling.get(scalp.lower()):
            found[name] = match
    claims = Counter(found.values())
    return {
        old: new
        for old, new in found.items()
        if old == new or (claims[new] == 1 and new not in taken)
    }


def choose_types(info: mne.Info, wanted: Sequence[str] | None) -> list[str]:
    """The types asked for, or else the first present of MEG, EEG, intracranial and misc."""
    present = set(info.get_channel_types())
    if wanted is None:
        wanted = next(
            (sorted(present & set(kinds)) for kinds in _PREFERENCE if present & set(kinds)), []
        )
    if not wanted or not present.issuperset(wanted):
        raise DataError(
            f"The recording has channels of type {', '.join(sorted(present))}, and the analysis "
            f"needs {' and '.join(wanted) or 'MEG or EEG'}. Set preprocess.channel_types to match."
        )
    return list(wanted)
