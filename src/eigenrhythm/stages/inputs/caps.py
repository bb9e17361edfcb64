"""The EEG caps that MNE knows: their names, their channels' names, and places on the template."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

import mne
import numpy as np

from eigenrhythm.core import fsaverage
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.resources import resource_rows
from eigenrhythm.core.signal import Array
from eigenrhythm.core.text import nearest
from eigenrhythm.stages.inputs import cap_geometry

Places = dict[str, Array]

TEMPLATE_MONTAGE = "fsaverage_1005"
# Caps with names of their own (A1 to H16) share a few with the 10-05 system by chance.
MIN_MATCHED_SHARE = 0.6
# MNE lists their electrodes in the order of the amplifier's sockets.
_SOCKETED = ("biosemi16", "biosemi32", "biosemi64")
# As makers draw a sphere: its equator runs through Fpz, T7 and Oz.
_MAKERS_SPHERE = "easycap-M1"
_TEN_TWENTY = re.compile(r"(standard|international|extended)?10(20|10|05|5)(system)?")
_MAKERS_WORDS = re.compile(r"^(egi)?(gsn)?hydrocel(gsn)?|^(egi|hc|h)?gsn")
_DECORATION = re.compile(
    r"^(EEG|RAW)[\s:._-]*|[\s_-]+(REF|LE|AVG|AV|AR|CAR)$|[.\s]+$", re.IGNORECASE
)
_EAR_REFERENCE = re.compile(r"[-:](A1|A2|M1|M2|A1A2|M1M2)$", re.IGNORECASE)
_AGAINST = re.compile(r"(?<=\w)(?<!^EEG)\s*[-:]\s*[A-Za-z]\w*$")
_SOCKET = re.compile(r"(?:1-)?([A-H])0?(\d{1,2})", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:E|EEG|Ch|Chan|Channel)?[\s_-]*0*(\d+)", re.IGNORECASE)
_EGI_VERTEX = ("vref", "vertex reference", "ref")


def montage_named(typed: str) -> str:
    """MNE's name for what people type, in any case and with any punctuation."""
    known = {_plain(name): name for name in mne.channels.get_builtin_montages()}
    plain = _plain(typed)
    if _TEN_TWENTY.fullmatch(plain):
        return TEMPLATE_MONTAGE
    for spelling in (plain, plain + "10", plain.replace("standard", "colin27")):
        if spelling in known:
            return known[spelling]
    close = nearest(plain, [*known, "standard1020"], 0.75)
    hint = f" Did you mean {known.get(close, 'standard_1020')}?" if close else ""
    raise ConfigError(
        f"preprocess.montage {typed!r} is not one of MNE's: standard_1020, "
        f"{', '.join(known.values())}.{hint}"
    )


def _plain(name: str) -> str:
    return _MAKERS_WORDS.sub("gsn", re.sub(r"[^a-z0-9]", "", name.lower()))


def looks_like_eeg(names: list[str]) -> bool:
    return len(scalp_names(names)) >= MIN_MATCHED_SHARE * len(names)


def scalp_names(names: list[str]) -> dict[str, str]:
    """Those of the 10-05 system, each with its standard spelling."""
    return names_in(TEMPLATE_MONTAGE, names)


def names_in(montage: str, names: list[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """What a montage calls these channels. None gets a name that another has, or that is taken."""
    known = list(as_drawn(montage))
    found = max(
        (way(montage, known, names) for way in (_by_spelling, _by_socket, _by_number)), key=len
    )
    claims, in_use = Counter(found.values()), {*names, *taken}
    return {
        old: new
        for old, new in found.items()
        if old == new or (claims[new] == 1 and new not in in_use)
    }


def _by_spelling(montage: str, known: list[str], names: list[str]) -> dict[str, str]:
    spelling = {name.lower(): name for name in known}
    for alias, name in _aliases():
        if name in known:
            spelling.setdefault(alias, name)
    found, reference = {}, _shared_reference(names)
    for name in names:
        bare = _DECORATION.sub("", name.strip()).removesuffix(reference)
        scalp = _EAR_REFERENCE.sub("", bare)
        if _EAR_REFERENCE.search(f"-{scalp}"):  # A2-A1 is one ear against the other
            scalp = bare
        # Some give the new name and the old, as T7/T3 or T7 (T3).
        both = {spelling.get(part) for part in re.split(r"\s*[/(_]\s*", scalp.lower().rstrip(")"))}
        if match := spelling.get(name.lower()) or (both.pop() if len(both) == 1 else None):
            found[name] = match
    return found


def _shared_reference(names: list[str]) -> str:
    """The -Pz of a headset that names every signal against that electrode."""
    endings = Counter(m[0] for name in names if (m := _AGAINST.search(name.strip().rstrip("."))))
    ending, count = endings.most_common(1)[0] if endings else ("", 0)
    return ending if count >= max(2, 0.75 * endings.total()) else ""


@cache
def _aliases() -> list[tuple[str, str]]:
    return [(row["alias"].lower(), row["name"]) for row in resource_rows("channel_aliases.tsv")]


def _by_socket(montage: str, known: list[str], names: list[str]) -> dict[str, str]:
    if not montage.startswith("biosemi"):
        return {}
    found = {}
    for name in names:
        if socket := _SOCKET.fullmatch(_DECORATION.sub("", name.strip())):
            index = 32 * "ABCDEFGH".index(socket[1].upper()) + int(socket[2]) - 1
            if 1 <= int(socket[2]) <= 32 and index < len(known):
                found[name] = known[index]
    # A few names of the 10-20 system, such as A1 and A2 for the ears, are no bank of sockets.
    return found if len(found) >= MIN_MATCHED_SHARE * len(names) else {}


def _by_number(montage: str, known: list[str], names: list[str]) -> dict[str, str]:
    if not _NUMBERED.fullmatch(known[0]):
        return {}
    by_number = {int(match[1]): name for name in known if (match := _NUMBERED.fullmatch(name))}
    found = _by_spelling(montage, known, names)
    if montage.startswith("GSN") and "Cz" in known:  # the reference, which follows the last number
        by_number[len(known)] = "Cz"
        found |= {name: "Cz" for name in names if name.lower() in _EGI_VERTEX}
    numbers = {name: int(match[1]) for name in names if (match := _NUMBERED.fullmatch(name))}
    if 0 in numbers.values():  # a reader's count of unnamed channels, and not the cap's numbers
        return {}
    return found | {name: by_number[n] for name, n in numbers.items() if n in by_number}


def has_own_names(montage: str) -> bool:
    """Whether its electrodes are numbered, so that another cap has the same names elsewhere."""
    return not looks_like_eeg(list(as_drawn(montage)))


@cache
def numbered_montages() -> list[str]:
    known = mne.channels.get_builtin_montages()
    makers = ("biosemi", "GSN", "EGI", "mgh", "easycap")
    return [m for m in known if m.startswith(makers) and (m in _SOCKETED or has_own_names(m))]


@cache
def as_drawn(montage: str) -> Places:
    """In the head frame of the montage's own fiducials."""
    drawn = mne.channels.make_standard_montage(montage)
    to_head = mne.channels.compute_native_head_t(drawn, verbose="error")
    places = drawn.get_positions()["ch_pos"]
    return dict(zip(places, mne.transforms.apply_trans(to_head, stacked(places)), strict=True))


@cache
def on_template(montage: str) -> Places:
    """Where each electrode lies on the template's head."""
    drawn, standard = as_drawn(montage), as_drawn(TEMPLATE_MONTAGE)
    if montage.startswith("fsaverage"):
        return drawn
    if montage == "EGI_256":  # the same net, pressed onto a sphere
        return on_template("GSN-HydroCel-256")
    points = stacked(drawn)
    if has_own_names(montage):
        if cap_geometry.is_sphere(points):
            return dict(zip(drawn, from_sphere(cap_geometry.directions(points)), strict=True))
        return dict(zip(drawn, fsaverage.onto_scalp(cap_geometry.resized(points)), strict=True))
    aliases = dict(_aliases())
    names = {name: aliases.get(name.lower(), name) for name in drawn}
    return snapped(drawn, {own: standard[name] for own, name in names.items() if name in standard})


def snapped(places: Places, targets: Places) -> Places:
    """Electrodes with a target take it, and the others keep their places among those."""
    others = [name for name in places if name not in targets]
    if not others:
        return {name: targets[name] for name in places}
    known, wanted = stacked(places, targets), stacked(targets)
    fit = cap_geometry.match(known, wanted)
    moved = cap_geometry.carried(fit(stacked(places, others)), fit(known), wanted)
    return targets | dict(zip(others, moved, strict=True))


def from_sphere(directions: Array) -> Array:
    """From a maker's sphere, with x to the right and y to the nose, to the template's scalp."""
    sphere, standard = as_drawn(_MAKERS_SPHERE), as_drawn(TEMPLATE_MONTAGE)
    shared = [name for name in sphere if name in standard]
    known, points = (
        cap_geometry.HEAD_RADIUS * each + fsaverage.CENTRE
        for each in (cap_geometry.directions(stacked(sphere, shared)), directions)
    )
    return cap_geometry.carried(points, known, stacked(standard, shared))


def stacked(places: Places, names: Iterable[str] | None = None) -> Array:
    return np.array([places[name] for name in (places if names is None else names)]).reshape(-1, 3)
