"""Which reference a recording's EEG has, from its data, its channels' names and its header."""

import re
from collections import Counter

import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.stages.cleaning.excerpt import band_spectra
from eigenrhythm.stages.inputs.caps import scalp_names

AVERAGE = "the average"
BIPOLAR = "neighbouring electrodes (bipolar)"
_OWN_SIDE = "one ear or mastoid for each side"
BEYOND_AVERAGING = (BIPOLAR, _OWN_SIDE)  # their channels share no one reference
UNNAMED = "an unnamed electrode"
_HIGH, _LOW = f"{UNNAMED} near the vertex", f"{UNNAMED} low on the head, such as an ear"
_EARS = "the ears or mastoids"
_FALSE_AVERAGE = "an unnamed electrode, though stated as the average"
_LEFT, _RIGHT = ("a1", "m1", "tp9"), ("a2", "m2", "tp10")
_SPELLINGS = {
    r"\b(avg?|ave|ar|car)\b|average|averef": AVERAGE,
    r"bipolar": BIPOLAR,
    r"\bcms\b": "CMS",
    r"\bnose\b": "the nose",
    r"vertex|\bvref\b": "Cz",
    r"\b(le|a12|aa)\b|linked|mastoids|ears|lobes|(a1|m1|tp9).*(a2|m2|tp10)": _EARS,
    r"\b(a1|m1|tp9)\b|left (mastoid|ear)": "the left ear or mastoid",
    r"\b(a2|m2|tp10)\b|right (mastoid|ear)": "the right ear or mastoid",
    r"mastoid|\bear": _EARS,
}
_MIDLINE = re.compile(r"\b(fp|af|f|fc|c|cp|p|po|o)z\b")
# The power of the channels' sum, over the sum of their powers: 0 for an average reference, a few
# channels' share once some are dropped from it, 1 for unrelated channels, and more with a common
# reference.
_SUMS_TO_ZERO, _SHARES_A_REFERENCE = 0.15, 2.0
_UNRELATED = 0.7
_MIN_CHANNELS = 4
_CROWN = ("cz", "c3", "c4", "fz", "pz", "f3", "f4", "p3", "p4")
_RIM = ("t7", "t8", "p7", "p8", "f7", "f8")
_MIN_WINDOWS = 8  # in fewer, the correlation is mostly chance
_CLEAR_HEIGHT = 0.3  # a correlation


def conflict(first: str, second: str) -> bool:
    """Whether two findings cannot be of one reference. An unnamed one may be many."""
    if first == second:
        return False
    if second not in (UNNAMED, _HIGH, _LOW):
        first, second = second, first
    if second not in (UNNAMED, _HIGH, _LOW) or first in (AVERAGE, BIPOLAR):
        return True
    if UNNAMED in (first, second):
        return False
    if first.endswith((_HIGH, _LOW)):
        return not first.endswith(second)
    if second == _HIGH:
        return "mastoid" in first or first == "the nose"
    return first in ("Cz", "FCz", "CPz")


def find_reference(names: list[str], excerpt: Array, sfreq: float, stated: str) -> str | None:
    """`names` are as in the file. The data come first, as a header outlives re-referencing."""
    named = _from_names(names) or _from_text(stated)
    if named == BIPOLAR:
        return named
    spectra = band_spectra(excerpt, sfreq)
    sizes = np.linalg.norm(spectra, axis=2)
    live, during = sizes.any(axis=1), sizes.any(axis=0)
    if live.sum() < _MIN_CHANNELS:
        return named
    spectra, usual = spectra[:, during], np.median(sizes[:, during], axis=1)
    sound = live & (usual < 8 * np.median(usual[live]))
    common = min(_common_share(spectra[live]), _common_share(spectra[sound]))
    if common < _SUMS_TO_ZERO:
        return AVERAGE
    standard = scalp_names(names)
    rows = {standard.get(name, name).lower(): row for row, name in enumerate(names)}
    height = _height(rows, spectra, sound) if common > _SHARES_A_REFERENCE else UNNAMED
    if (shown := _from_electrodes(rows, spectra, excerpt)) and not conflict(shown, height):
        return shown
    if named == AVERAGE and common > _SHARES_A_REFERENCE:
        return _FALSE_AVERAGE
    if named and named != AVERAGE and conflict(named, height):
        return f"stated as {named}, but by the data {height}"
    return named or (height if common > _UNRELATED else None)


def _common_share(spectra: Array) -> float:
    powers = (np.abs(spectra) ** 2).sum(axis=(0, 2))
    sums = (np.abs(spectra.sum(axis=0)) ** 2).sum(axis=1)
    return float(np.median(sums[powers > 0] / powers[powers > 0]))


def _height(rows: dict[str, int], spectra: Array, sound: Array) -> str:
    """The mean of all channels is minus the reference's own signal, which follows the crown if the
    reference lies there, and the rim of the cap if it lies below."""
    crown, rim = (
        [rows[n] for n in part if n in rows and sound[rows[n]]] for part in (_CROWN, _RIM)
    )
    if len(crown) < 3 or len(rim) < 3 or spectra.shape[1] < _MIN_WINDOWS:
        return UNNAMED
    contrast, mean = spectra[crown].mean(axis=0) - spectra[rim].mean(axis=0), spectra[sound].mean(0)
    sizes = np.linalg.norm(contrast, axis=1) * np.linalg.norm(mean, axis=1)
    correlation = np.median((contrast * mean.conj()).real.sum(axis=1)[sizes > 0] / sizes[sizes > 0])
    return UNNAMED if abs(correlation) < _CLEAR_HEIGHT else _LOW if correlation > 0 else _HIGH


def _from_electrodes(rows: dict[str, int], spectra: Array, excerpt: Array) -> str | None:
    """A pair that was averaged for the reference sums to zero, and a single one is zero."""
    for pair in zip(_LEFT, _RIGHT, strict=True):
        both = spectra[[rows[name] for name in pair if name in rows]]
        if len(both) == 2 and both.any() and _common_share(both) < 0.01:
            return _EARS
    # An EDF stores zero as half a step off it.
    limit = 0.02 * np.median(np.linalg.norm(spectra, axis=2))
    zero = [
        name
        for name, row in rows.items()
        if not spectra[row].any() and (np.abs(excerpt[row]) <= limit).all()
    ]
    # Any other electrode that is zero is more likely dead.
    usual = [name for name in zero if name in ("cz", "fcz", "cpz", *_LEFT, *_RIGHT)]
    return _from_text(usual[0]) if len(usual) == 1 else None


def _from_names(names: list[str]) -> str | None:
    parts = [re.split(r"\s*[-:_]\s*", re.sub(r"(?i)^EEG[\s:._-]*", "", n).strip()) for n in names]
    endings = Counter(each[1].lower() for each in parts if len(each) > 1)
    if 2 * endings.total() <= len(names):
        return None
    ending, count = endings.most_common(1)[0]
    sides = [sum(endings[name] for name in side) for side in (_LEFT, _RIGHT)]
    if min(sides) > 0.25 * endings.total():
        return _OWN_SIDE
    if 2 * count > endings.total():
        return _from_text(ending)
    return BIPOLAR if 2 * len(scalp_names(list(endings))) > len(endings) else None


def _from_text(text: str) -> str | None:
    text = text.lower().replace("_", " ")
    # "Average of the mastoids" is no average reference.
    if re.search(r"mastoid|\bear|\b(a1|m1|tp9)\b", text):
        text = re.sub(r"averaged?|\bavg\b", "linked", text)
    if found := next((name for key, name in _SPELLINGS.items() if re.search(key, text)), None):
        return found
    midline = {match[1] for match in _MIDLINE.finditer(text)}
    return midline.pop().upper().replace("FP", "Fp") + "z" if len(midline) == 1 else None
