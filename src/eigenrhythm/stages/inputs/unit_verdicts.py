"""Whether a file's amplitude is possible in its unit: by itself, and beside a study's others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from eigenrhythm.core.signal import unit_of
from eigenrhythm.stages.inputs.units import UNITS

# RMS from 2 to 30 Hz. Each range of volts spans a factor of 1000, so one prefix fits any size.
_POSSIBLE = {
    "eeg": (4e-7, 4e-4),
    **dict.fromkeys(("seeg", "ecog", "dbs"), (1.5e-6, 1.5e-3)),
    "mag": (1e-15, 1e-10),
    "grad": (5e-14, 5e-9),
}
_NEAR, _TOO_FAR = 10.0, 30.0  # times the study's amplitude; beyond, another prefix would be nearer
_EXPORT = "Export it again as the others were, or exclude it."


@dataclass(frozen=True)
class Verdict:
    factor: float = 1.0  # brings the channels, as read, to SI units
    note: str = ""
    warning: str = ""
    refusal: str = ""
    advised: str = ""  # for preprocess.units


@dataclass(frozen=True)
class Size:
    """Of a file's channels of one type and one stated unit."""

    kind: str
    amplitude: float  # as read
    unit: float | None  # what the reader multiplied the file's numbers by

    @property
    def middle(self) -> float:
        return math.sqrt(math.prod(_POSSIBLE[self.kind]))

    @property
    def readings(self) -> dict[str, float]:
        """The amplitude, if its numbers are in each unit."""
        stored = self.amplitude / (self.unit or 1.0)
        return {name: stored * factor for name, factor in UNITS[unit_of([self.kind])].items()}

    def is_possible(self, amplitude: float, margin: float = 1.0) -> bool:
        low, high = _POSSIBLE[self.kind]
        return low / margin <= amplitude <= high * margin

    def fits(self, amplitude: float, usual: float | None) -> bool:
        if not usual:
            return self.is_possible(amplitude)
        return _apart(amplitude, usual) <= (_TOO_FAR if self.is_possible(amplitude) else _NEAR)

    def convinces(self, amplitude: float, usual: float | None) -> bool:
        """Enough to overrule a file. At the edge of the possible, either of two units would do."""
        if not usual:
            return self.is_possible(amplitude, _NEAR / _TOO_FAR)
        return _apart(amplitude, usual) <= _NEAR


def judge(
    size: Size, settings: Mapping[str, str], usual: float | None = None, advise: bool = True
) -> Verdict:
    """`settings` is preprocess.units, and `usual` the amplitude of the others, if there are any."""
    if size.kind not in _POSSIBLE or (size.unit and size.fits(size.amplitude, usual)):
        return Verdict()
    kind, readings = size.kind, size.readings
    best = min(readings, key=lambda name: _apart(readings[name], usual or size.middle))
    own = next((n for n in readings if size.unit and math.isclose(readings[n], size.amplitude)), "")
    is_plain = size.convinces(readings[best], usual)
    if chosen := settings.get(kind):
        reading = readings[chosen]
        if size.unit and chosen != own:
            is_right = size.convinces(reading, usual) if usual else size.is_possible(reading)
        else:  # the user may vouch for an odd amplitude, if no other unit explains it
            is_right = size.fits(reading, usual) or (
                size.is_possible(reading, _NEAR) and not is_plain
            )
        if is_right:
            note = f"Its {kind} was read in {chosen}, as set."
            return Verdict(reading / size.amplitude, note)
    elif not size.unit and size.fits(readings[best], usual):
        warning = (
            f"The file states no known unit for its {kind} channels. By their size they were taken "
            f"to be in {best}."
        )
        if advise:
            warning += f" Set {_setting(kind, best)} to confirm that, or name another unit there."
        return Verdict(readings[best] / size.amplitude, warning=warning, advised=best)
    cause = _cause(size, chosen, usual)
    if is_plain and advise:
        remedy = f"If its numbers are in {best}, set {_setting(kind, best)}."
        return Verdict(refusal=f"{cause} {remedy}", advised=best)
    if is_plain:
        remedy = f"Its numbers seem to be in {best}, but other files need another preprocess.units."
        return Verdict(refusal=f"{cause} {remedy} {_EXPORT}")
    remedy = "No other unit in preprocess.units explains that, so check its gain."
    if own and advise and size.is_possible(size.amplitude, _NEAR):
        remedy += f" If the amplitude is true, set {_setting(kind, own)} to confirm it."
        return Verdict(refusal=f"{cause} {remedy}", advised=own)
    return Verdict(refusal=f"{cause} {remedy} {_EXPORT if usual else 'Export it again.'}")


def judge_together(sizes: Mapping[str, Size], settings: Mapping[str, str]) -> dict[str, Verdict]:
    """For a study's files, by name, of one channel type. No advice costs another file its unit."""
    verdicts = _judged(sizes, settings)
    for advised in {each.advised for each in verdicts.values()} - {""}:
        kind = next(iter(sizes.values())).kind
        followed = _judged(sizes, {kind: advised})
        if any(_is_worse(followed[name], now, advised) for name, now in verdicts.items()):
            silent = _judged(sizes, settings, advise=False)
            verdicts = {n: silent[n] if v.advised == advised else v for n, v in verdicts.items()}
    return verdicts


def _is_worse(then: Verdict, now: Verdict, advised: str) -> bool:
    if now.refusal:
        return bool(then.refusal) and now.advised == advised
    return bool(then.refusal) or not math.isclose(then.factor, now.factor)


def _judged(
    sizes: Mapping[str, Size], settings: Mapping[str, str], advise: bool = True
) -> dict[str, Verdict]:
    usual = _usual(list(sizes.values()), settings) if len(sizes) > 1 else None
    return {name: judge(size, settings, usual, advise) for name, size in sizes.items()}


def _usual(sizes: list[Size], settings: Mapping[str, str]) -> float | None:
    """The median of what each file seems to hold by itself. Doubtful guesses count last."""
    sure, doubtful = list[float](), list[float]()
    for size in (each for each in sizes if each.kind in _POSSIBLE):
        alone = judge(size, settings)
        reading = size.readings[alone.advised] if alone.advised else size.amplitude * alone.factor
        if size.convinces(reading, None) or alone == Verdict():
            sure.append(reading)
        elif not alone.refusal:
            doubtful.append(reading)
    if not (votes := sorted(sure or doubtful)):
        return None
    middle = votes[(len(votes) - 1) // 2], votes[len(votes) // 2]
    return min(middle, key=lambda vote: _apart(vote, sizes[0].middle))


def _apart(first: float, second: float) -> float:
    return max(first / second, second / first)


def _setting(kind: str, unit: str) -> str:
    return f"preprocess.units: {{{kind}: {unit}}}"


def _cause(size: Size, chosen: str | None, usual: float | None) -> str:
    where, amplitude = "In the file's unit", size.amplitude
    if not size.unit:
        where = f"In {chosen}, as preprocess.units says" if chosen else "In every known unit"
        amplitude = size.readings[chosen] if chosen else amplitude
    how = "large" if amplitude > (usual or size.middle) else "small"
    beside = "beside the study's other files" if size.is_possible(amplitude) else "for a brain"
    return (
        f"{where}, the usual amplitude of its {size.kind} channels is {amplitude:.2g} "
        f"{unit_of([size.kind])}, which is too {how} {beside}."
    ) + f" The {chosen} of preprocess.units does not mend that." * bool(chosen and size.unit)
