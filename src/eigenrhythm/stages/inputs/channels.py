"""Channel types, and the choice of channels to analyse."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import MEG_TYPES
from eigenrhythm.stages.inputs.caps import MIN_MATCHED_SHARE, looks_like_eeg, scalp_names
from eigenrhythm.stages.inputs.header import INTRACRANIAL_TYPES, channel_positions
from eigenrhythm.stages.inputs.positions import place_eeg
from eigenrhythm.stages.inputs.roles import retype, type_from_name

_PREFERENCE = (MEG_TYPES, ("eeg",), ("csd",), INTRACRANIAL_TYPES, ("misc",))
_BRAIN_TYPES = {*MEG_TYPES, "eeg", "csd", *INTRACRANIAL_TYPES}
_CONTACT = re.compile(r"(?:S?EEG |POL )?([A-Za-z]+)['_ ]*\d+", re.IGNORECASE)
_SOCKETS = re.compile(
    "EXG|DC|BIP|MISC|OTHER|ERGO?|GSR|EDA|PPG|PLET|PULSE|RESP|CHIN|[LR]?LEG|AUDIO|MIC", re.IGNORECASE
)
_SET_ASIDE = "syst"  # where the brain signals are themselves misc, the rest need another type


def infer_types(
    raw: mne.io.BaseRaw, roles: Mapping[str, str] | None = None, wanted: Sequence[str] | None = None
) -> list[str]:
    """Retypes the channels that are no brain signals, and returns notes."""
    roles = roles or {}
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    is_plain = not _BRAIN_TYPES & set(types.values())
    own = "misc" if is_plain else "eeg"
    names = [name for name in types if types[name] == own and name not in roles]
    electrodes = _electrodes(names) if is_plain else None
    found = {name: type_from_name(name, not is_plain or bool(electrodes)) for name in names}
    for name in _depth_contacts(found):
        found[name] = type_from_name(name, among_electrodes=False)
    if electrodes:
        found = {n: kind or (None if n in electrodes else "misc") for n, kind in found.items()}
    if all(found.values()) and "brain" not in roles.values():
        # The amplifier calls every input so, as in EXG1 to EXG8.
        found = {name: kind for name, kind in found.items() if "EXG" not in name.upper()}
    changes = {name: kind for name, kind in found.items() if kind}
    notes = _notes(changes, "from the name")
    if is_plain and not electrodes:
        _warn_of_strangers([name for name in names if name not in changes])
    elif not is_plain:
        unplaced = dict.fromkeys(
            _unplaced(raw.info, [n for n in names if n not in changes]), "misc"
        )
        changes, notes = changes | unplaced, notes + _notes(unplaced, "as they are not on the cap")
    asked = {name: "misc" if role == "other" else role for name, role in roles.items()}
    changes |= {name: kind for name, kind in asked.items() if kind != "brain"}
    notes += _notes({n: kind for n, kind in asked.items() if kind != "brain"}, "as set")
    if is_plain:
        changes = {name: _SET_ASIDE if kind == "misc" else kind for name, kind in changes.items()}
        own = "eeg" if list(wanted or ()) == ["eeg"] else own
        changes |= {name: own for name in names if name not in changes and own == "eeg"}
    elif "eeg" not in types.values():
        own = next((kind for kind in ("csd", *INTRACRANIAL_TYPES) if kind in types.values()), own)
    changes |= {n: own for n in asked if asked[n] == "brain" and types[n] not in _BRAIN_TYPES}
    retype(raw, changes)
    return notes


def _depth_contacts(found: dict[str, str | None]) -> list[str]:
    """Without a cap, ACC1 to ACC8 are a shaft in the cingulate, and no accelerometer."""
    others = [name for name, kind in found.items() if not kind]
    if others and looks_like_eeg(others):
        return []
    shafts = defaultdict[str, list[str]](list)
    for name in found:
        if (contact := _CONTACT.match(name)) and not _SOCKETS.fullmatch(contact[1]):
            shafts[contact[1]].append(name)
    # A device has up to three axes.
    least = min([4, *(len(own) for own in shafts.values() if own[0] in others and len(own) > 1)])
    return [name for own in shafts.values() if len(own) >= least for name in own]


def _electrodes(names: list[str]) -> set[str]:
    """The columns of a table that are electrodes, if it is a table of electrodes."""
    unknown = [name for name in names if not type_from_name(name)]
    found = set(scalp_names(unknown))
    numbered = {n for n in unknown if re.fullmatch(r"(?i)(EEG|EXG)[\W_]*(ch\w*)?[\W_]*\d+", n)}
    if len(found | numbered) < max(2, MIN_MATCHED_SHARE * len(unknown)):
        return set()
    return found | numbered | {name for name in unknown if re.fullmatch(r"(?i)[AM][12]", name)}


def _warn_of_strangers(names: list[str]) -> None:
    scalp = scalp_names(names)
    if len(scalp) >= max(3, len(names) / 4) and (others := [n for n in names if n not in scalp]):
        warn(
            f"{len(others)} column(s), such as {others[0]}, are not named as electrodes, but are "
            "modelled with those that are. If they are no brain signals, give them the role other "
            "in preprocess.channel_roles."
        )


def _unplaced(info: mne.Info, names: list[str]) -> list[str]:
    """Where the file places its cap: channels with no place, named like none of its electrodes."""
    known = dict(zip(info.ch_names, np.isfinite(channel_positions(info)[:, 0]), strict=True))
    if sum(known[name] for name in names) < MIN_MATCHED_SHARE * len(names):
        return []
    stems = {name.rstrip("0123456789") for name in names if known[name]} | {"A", "M"}
    others = [name for name in names if name.rstrip("0123456789") not in stems]
    return [name for name in others if not scalp_names([name])]


def _notes(changes: Mapping[str, str], why: str) -> list[str]:
    notes = []
    for kind in dict.fromkeys(changes.values()):
        names = ", ".join(name for name in changes if changes[name] == kind)
        what = "Not brain signals" if kind == "misc" else f"Typed as {kind}"
        notes.append(f"{what}, {why}: {names}.")
    return notes


def normalise_eeg(raw: mne.io.BaseRaw, montage_name: str | None) -> list[str]:
    """Give EEG channels their standard names, and positions on the head."""
    return place_eeg(raw, montage_name)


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
            f"needs {' and '.join(wanted) or 'MEG or EEG'}. Set preprocess.channel_types to match, "
            "or preprocess.channel_roles if their names mislead."
        )
    return list(wanted)
