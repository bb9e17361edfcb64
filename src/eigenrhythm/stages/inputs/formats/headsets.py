"""The settings that OpenBCI's and Wearable Sensing's programs write above a table of samples."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from eigenrhythm.core.text import number_in
from eigenrhythm.stages.inputs.units import volts_in

_PREAMBLE = re.compile(r'(?:(?:sep=.|"?[#%].*|[\t ,;]*)\n)*')
_GANGLION_RATE = 200


@dataclass(frozen=True)
class Settings:
    is_openbci: bool
    rate: float | None
    unit: float | None  # in volts
    n_channels: int | None
    reference: str


def split_preamble(text: str) -> tuple[Settings, str]:
    """What the comments at the top say, and the table."""
    preamble = found[0] if (found := _PREAMBLE.match(text)) else ""
    table = text[len(preamble) :]

    def value(name: str) -> str:
        found = re.search(rf'(?i){name}[ =:,;\t"]+([^\s,;"]*)', preamble)
        return found[1] if found else ""

    is_openbci = bool(re.match("%(OpenBCI|OBCI)", preamble))
    if is_openbci:  # which writes decimal commas in some countries
        table = table.replace(", ", "\t")
    last, first = preamble.rstrip().rpartition("\n")[2], table.partition("\n")[0]
    names, cells = (re.split("[\t;,]", line) for line in (last, first))
    if (
        last.startswith("#")
        and len(names) == len(cells) > 1
        and not math.isnan(number_in(cells[0]))
    ):
        table = f"{last[1:].lstrip()}\n{table}"  # NumPy writes its header as a comment
    rate, count = (
        number_in(value(r"sample[ _](?:rate|frequency_\(hz\))")),
        value("number of channels"),
    )
    settings = Settings(
        is_openbci,
        rate if rate > 0 else None,
        1e-6 if is_openbci else volts_in(value("sensor_data_units")),
        int(count) if count.isdecimal() else None,
        value("reference location"),
    )
    return settings, table


def with_openbci_names(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Early versions name no column: a counter, the board's channels, others, and a clock."""
    usual = 4 if settings.rate == _GANGLION_RATE else 16 if table.shape[1] > 16 else 8
    count = settings.n_channels or usual
    names = ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]
    named, last = table.iloc[:, : count + 1].set_axis(names, axis=1), table.iloc[:, -1]
    if last.dtype.kind == "O":
        return named.assign(Timestamp=last)
    return named.assign(**{"Timestamp (ms)": last}) if last.iloc[-1] > 1e12 else named
