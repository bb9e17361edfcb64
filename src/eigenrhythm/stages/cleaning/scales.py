"""The factors that bring a recording's channels to SI units."""

from collections import defaultdict
from dataclasses import dataclass, field

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.cleaning.excerpt import usual_amplitude
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs.stated import Stated
from eigenrhythm.stages.inputs.unit_verdicts import Size, Verdict, judge

_FEW = 1 / 4  # of the channels that share the file's usual unit


@dataclass
class Settled:
    scales: Array  # for each channel
    sizes: list[Size] = field(default_factory=list)  # of each type, in the unit that most state
    unusable: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def settle_units(
    raw: mne.io.BaseRaw,
    excerpt: Array,
    rows: list[int],
    stated: Stated,
    settings: CleanSettings,
    enforce: bool,
) -> Settled:
    """Channels of one type and one stated unit are judged together."""
    found, kinds = Settled(np.ones(len(excerpt))), raw.get_channel_types()
    if stated.units is None:  # it comes from no file
        return found
    groups = defaultdict[tuple[str, float | None], list[int]](list)
    for row in rows:
        groups[kinds[row], stated.units[row]].append(row)
    main = dict[str, tuple[float, int]]()  # amplitude in SI units, and number of channels
    for (kind, unit), members in sorted(groups.items(), key=lambda item: -len(item[1])):
        if not (amplitude := usual_amplitude(excerpt[members], raw.info["sfreq"])):
            continue
        size = Size(kind, amplitude, unit)
        if is_main := kind not in main:
            by_study = settings.unit_verdicts.get(kind)
            verdict = Verdict(**by_study) if by_study else judge(size, settings.units)
            main[kind] = amplitude * verdict.factor, len(members)
            found.sizes.append(size)
        else:
            verdict = judge(size, settings.units, main[kind][0], advise=False)
        found.scales[members] = verdict.factor
        found.notes += [verdict.note] if verdict.note else []
        if verdict.refusal and not is_main and len(members) <= _FEW * main[kind][1]:
            found.unusable |= dict.fromkeys(members, "impossible amplitude in its own unit")
        elif verdict.refusal and enforce:
            raise DataError(verdict.refusal if is_main else _mixed(raw, members))
        elif verdict.warning and enforce:
            warn(verdict.warning)
    return found


def _mixed(raw: mne.io.BaseRaw, rows: list[int]) -> str:
    return (
        f"{len(rows)} of its channels, such as {raw.ch_names[rows[0]]}, state another unit than "
        "the rest, and their amplitude is impossible in it. Name the unit of their numbers in "
        "preprocess.units, or export the file again."
    )
