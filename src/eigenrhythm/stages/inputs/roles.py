"""Which channels are brain signals, by their names and their data, whatever the format."""

import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import cache

import mne
import numpy as np
from mne.io.constants import FIFF

from eigenrhythm.core.errors import warn
from eigenrhythm.core.resources import resource_rows
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs.caps import scalp_names

_FEW_VALUES, _MANY_VALUES = 6, 60


@cache
def _rules() -> list[tuple[re.Pattern[str], str, bool]]:
    return [
        (re.compile(row["pattern"], re.IGNORECASE), row["type"], row["among"] == "any")
        for row in resource_rows("channel_types.tsv")
    ]


def type_from_name(name: str, among_electrodes: bool = True) -> str | None:
    """None for a brain signal. ACC and LOC are devices among electrodes, but also brain regions."""
    # "EEG.Counter", "AccX" and "CQ_O1" become words.
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|[\W_]+", " ", name).strip()
    words = re.sub(r"(?i)^(EEG|POL) ", "", words)
    found = (
        kind
        for rule, kind, anywhere in _rules()
        if (anywhere or among_electrodes) and rule.search(words)
    )
    return next(found, None)


def asked_roles(names: list[str], settings: Mapping[str, str]) -> dict[str, str]:
    """preprocess.channel_roles by channel. A later entry overrides an earlier one."""
    roles, standard = dict[str, str](), scalp_names(names) if settings else {}
    for pattern, role in settings.items():
        matches = [
            name
            for name in names
            if name == pattern
            or any(fnmatchcase(n.lower(), pattern.lower()) for n in (name, standard.get(name, "")))
        ]
        if not matches:
            warn(f"preprocess.channel_roles names {pattern}, and no channel is called so.")
        roles |= dict.fromkeys(matches, role)
    return roles


def retype(raw: mne.io.BaseRaw, changes: Mapping[str, str]) -> None:
    """MNE refuses to retype a channel that a projector holds, so such a one is marked bad."""
    held = {name for each in raw.info["projs"] for name in each["data"]["col_names"]}
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    changes = {name: kind for name, kind in changes.items() if kind != types[name]}
    raw.info["bads"] = list(dict.fromkeys([*raw.info["bads"], *(n for n in changes if n in held)]))
    free = {name: kind for name, kind in changes.items() if name not in held}
    for name in (name for name in free if types[name] == "csd"):  # MNE knows no way from its unit
        raw.info["chs"][raw.ch_names.index(name)]["unit"] = FIFF.FIFF_UNIT_V
    raw.set_channel_types(free, on_unit_change="ignore", verbose="error")


def not_signals(excerpt: Array) -> dict[int, str]:
    """Rows that count or flag, whatever they are called, each with the reason."""
    if excerpt.shape[2] < 10:
        return {}
    reasons, counts = {}, [len(np.unique(row[np.isfinite(row)])) for row in excerpt]
    for row, (channel, count) in enumerate(zip(excerpt, counts, strict=True)):
        if count < 2:
            continue
        steps = np.diff(channel)
        step = np.nanmedian(steps)
        if step and np.mean(np.abs(steps - step) < 0.25 * abs(step)) > 0.85:
            reasons[row] = "rises or falls steadily, as a counter or a clock does"
        elif count <= _FEW_VALUES and np.median(counts) >= _MANY_VALUES:
            reasons[row] = f"takes only {count} values, as a status does"
    return reasons
