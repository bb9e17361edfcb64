"""The config's `preprocess` section."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from eigenrhythm.pipeline.config import Count, Positive, Ratio, Section

ChannelType = Literal["mag", "grad", "eeg", "csd", "seeg", "ecog", "dbs", "misc"]
Unit = Literal[
    "V",
    "mV",
    "uV",
    "nV",
    "pV",
    "T",
    "nT",
    "pT",
    "fT",
    "T/m",
    "T/cm",
    "T/mm",
    "pT/m",
    "fT/cm",
    "fT/m",
]


Number = Annotated[int, Field(ge=0)]


class Override(Section):
    bad_channels: list[str] = []
    """Channels to leave out."""
    good_channels: list[str] = []
    """Channels to keep, whatever the file or a test says."""
    remove: list[Number] = []
    """Components to take out whole, by their numbers on the recording's page."""
    keep: list[Number] = []
    """Components to leave untouched."""
    decomposition: str | None = None
    """The name that the page gives the components, so that the numbers hold in any folder."""

    @field_validator("bad_channels", "good_channels", "remove", "keep", mode="before")
    @classmethod
    def _one_value_is_a_list(cls, given: object, about: ValidationInfo) -> list[object]:
        values = given if isinstance(given, list) else [] if given is None else [given]
        return list(map(str, values)) if "channels" in str(about.field_name) else values

    @model_validator(mode="after")
    def _no_contradiction(self) -> Self:
        if both := sorted(set(self.bad_channels) & set(self.good_channels)):
            raise ValueError(f"{both[0]} is under bad_channels and good_channels. Choose one.")
        if numbers := sorted(set(self.remove) & set(self.keep)):
            raise ValueError(f"the component {numbers[0]} is under remove and keep. Choose one.")
        return self


class Preprocess(Section):
    sfreq: Annotated[float, Field(ge=10)] = 120.0
    """Sampling rate of the analysis, in Hz. It may not exceed a recording's own."""
    highpass: Positive | None = 1.0
    """High-pass edge in Hz, or null for none."""
    lowpass: Positive | None = None
    """Low-pass edge in Hz. Best left null: a model wastes poles on a filter's edge."""
    notch: list[Annotated[float, Field(ge=3)]] = []
    """Frequencies to remove, in Hz, as [50]. A model wastes poles on a notch too."""
    channel_types: Annotated[list[ChannelType], Field(min_length=1)] | None = None
    """Types to analyse together. Null takes the first present of MEG, EEG, intracranial, misc."""
    channel_roles: dict[str, Literal["brain", "eog", "ecg", "other"]] = {}
    """What channels are, where their names mislead, as {X1: ecg, "Ch3?": other, ACC: brain}."""
    units: dict[ChannelType, Unit] = {}
    """The unit of files that state none, or an impossible one, as {eeg: uV}. Others keep theirs."""
    montage: str | None = None
    """The EEG cap, as standard_1020 or biosemi64. Null: the file's positions, or else 10-05's."""
    average_reference: Literal["auto"] | bool = "auto"
    """Re-reference EEG to the average. auto: if the files' references differ. Sources always do."""
    bad_channels: Literal["auto", "amplitude"] = "auto"
    """auto also finds loose, popping and bridged sensors. amplitude: bad_channel_ratio alone."""
    bad_channel_ratio: Ratio | None = 8.0
    """Drop a channel whose usual amplitude is this many times its type's median. Null: never."""
    bad_segment_ratio: Ratio | None = 3.0
    """Drop a second whose amplitude over channels is this many times the usual. Null: never."""
    reject: dict[ChannelType, Positive] = {}
    """Drop a second with a larger peak-to-peak range, in V, T or T/m, as {eeg: 150e-6}."""
    duration: Positive | None = None
    """Analyse this many seconds of each recording, its first good ones, so that all are as long."""
    maxwell: bool = False
    """Maxwell filter MEG, after finding its bad channels, unless that has been done."""
    maxwell_st_duration: Positive | None = None
    """Seconds per window of the temporal extension (tSSS), or null for none."""
    maxwell_calibration: Path | None = None
    """The site's fine-calibration file."""
    maxwell_cross_talk: Path | None = None
    """The site's cross-talk file."""
    ctf_compensation: Annotated[int, Field(ge=0, le=3)] | None = None
    """Gradient compensation grade for CTF. Null keeps the file's."""
    eyes_and_heart: Literal["auto", "ica", "ssp"] | None = "auto"
    """auto: by ICA, or else by dropping the blinks. Also ica, ssp, or null to leave them in."""
    muscle: Literal["auto"] | None = "auto"
    """Remove muscle activity by ICA, or null to leave it in."""
    rank: Count | None = None
    """Use this rank, lower than the one found in the data."""
    overrides: dict[str, Override] = {}
    """Your own decisions by person or recording, as {sub-07: {bad_channels: [T7], remove: [3]}}."""

    def for_cleaning(self, for_sources: bool) -> dict[str, Any]:
        """The settings that are the same for every recording."""
        given = self.model_dump(mode="json", exclude={"overrides"})
        averaged = self.average_reference is True  # it is for a study to settle auto
        return given | {"average_reference": averaged, "for_sources": for_sources}

    @field_validator("units", mode="before")
    @classmethod
    def _micro_as_u(cls, units: object) -> object:
        if not isinstance(units, dict):
            return units
        return {kind: re.sub("[\xb5\u03bc]", "u", str(unit)) for kind, unit in units.items()}

    @field_validator("channel_roles", mode="before")
    @classmethod
    def _names_as_text(cls, roles: object) -> object:
        return {str(n): role for n, role in roles.items()} if isinstance(roles, dict) else roles

    @model_validator(mode="after")
    def _units_suit_their_types(self) -> Self:
        for kind, unit in self.units.items():
            suited = {"mag": ".?T", "grad": ".?T/.*", "misc": ""}.get(kind, ".?V")
            if not re.fullmatch(suited, unit):
                raise ValueError(f"units gives {kind} the unit {unit}, which it cannot have.")
        return self

    @model_validator(mode="after")
    def _edges_in_order(self) -> Self:
        edges = [edge for edge in (self.highpass, self.lowpass, self.sfreq / 2) if edge]
        if edges != sorted(set(edges)):
            raise ValueError("highpass, lowpass and half of sfreq must rise in that order.")
        extras = (self.maxwell_st_duration, self.maxwell_calibration, self.maxwell_cross_talk)
        if any(extras) and not self.maxwell:
            raise ValueError("the other maxwell settings need maxwell: true.")
        return self
