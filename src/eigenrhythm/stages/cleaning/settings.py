"""What cleaning is asked to do. The config's `preprocess` section describes each."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class CleanSettings:
    sfreq: float
    highpass: float | None
    lowpass: float | None
    notch: list[float]
    channel_types: list[str] | None
    montage: str | None
    average_reference: bool
    bad_channel_ratio: float | None
    bad_segment_ratio: float | None
    reject: dict[str, float]
    maxwell: bool
    maxwell_st_duration: float | None
    maxwell_calibration: str | None
    maxwell_cross_talk: str | None
    ctf_compensation: int | None
    eyes_and_heart: str | None
    rank: int | None
    for_sources: bool
    duration: float | None = None  # applied once conditions have been cut out
    units: dict[str, str] = field(default_factory=dict)
    channel_roles: dict[str, str] = field(default_factory=dict)
    muscle: str | None = None
    bad_channels: str = "amplitude"
    # What a study has found of this file, beside its others.
    unit_verdicts: dict[str, dict[str, Any]] = field(default_factory=dict)
    refusal: str = ""

    @property
    def wants_components(self) -> bool:
        return self.eyes_and_heart in ("auto", "ica") or bool(self.muscle)

    @property
    def judges_sessions(self) -> bool:
        """Otherwise each file is cleaned by itself."""
        return self.wants_components or self.bad_channels == "auto"


@dataclass(frozen=True)
class Corrections:
    """What the user has decided for one recording, in `preprocess.overrides`."""

    bad_channels: list[str] = field(default_factory=list)
    good_channels: list[str] = field(default_factory=list)
    remove: list[int] = field(default_factory=list)
    keep: list[int] = field(default_factory=list)
    numbered_with: list[str] = field(default_factory=list)  # all files that those numbers are for
    chosen_from: list[str] = field(default_factory=list)  # the decomposition, if the user names it
