"""Independent components with their labels, as a session's files share them."""

import hashlib
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.linalg import block_diag

from eigenrhythm.core.signal import Array, Signal

BRAIN, OTHER, LINE = "brain", "other", "line noise"
EYE, HEART, MUSCLE, CHANNEL = "eye", "heart", "muscle", "channel noise"
ARTEFACTS = (EYE, HEART, MUSCLE, CHANNEL)
_LOCAL_CHANNELS = 4


@dataclass(frozen=True)
class Components:
    """Each matrix is components x channels, and is for the channels as they were recorded."""

    ch_names: list[str]
    unmixing: Array  # gives the components' courses
    mixing: Array  # what each adds to the channels
    pattern: Array  # the same after any projectors and the average reference, in one unit
    projector: Array  # channels x channels: brings recorded data into the pattern's terms
    labels: list[str]
    probabilities: Array
    reasons: list[str]  # for each label, in words

    def local_brain(self, number: int, removed: list[int]) -> Array:
        """Weights for the channels where a component is largest, less all that is removed, in the
        component's own unit. These show what brain activity looks like there."""
        rest = self.projector - self.pattern[removed].T @ self.unmixing[removed]
        rows = np.argsort(-np.abs(self.pattern[number]), kind="stable")[:_LOCAL_CHANNELS]
        return np.asarray(rest[rows] / np.linalg.norm(self.pattern[number, rows]))

    def fingerprint(self) -> str:
        """Changes whenever a number comes to mean another component."""
        shapes = self.pattern / np.abs(self.pattern).max(axis=1, keepdims=True)
        content = " ".join(self.ch_names).encode() + np.rint(10 * shapes).astype(np.int8).tobytes()
        return "d" + hashlib.sha256(content).hexdigest()[:7]  # the letter keeps it text in YAML

    def to_dataset(self) -> xr.Dataset:
        by_channel = ("component", "channel")
        return xr.Dataset(
            {
                **{n: (by_channel, getattr(self, n)) for n in ("unmixing", "mixing", "pattern")},
                "projector": (("channel", "other_channel"), self.projector),
                "label": ("component", self.labels),
                "probability": ("component", self.probabilities),
                "reason": ("component", self.reasons),
            },
            coords={"channel": self.ch_names},
        )

    @classmethod
    def from_dataset(cls, stored: xr.Dataset, ending: str = "") -> "Components":
        return cls(
            stored[f"channel{ending}"].values.tolist(),
            stored[f"unmixing{ending}"].values,
            stored[f"mixing{ending}"].values,
            stored[f"pattern{ending}"].values,
            stored[f"projector{ending}"].values,
            stored[f"label{ending}"].values.tolist(),
            stored[f"probability{ending}"].values,
            stored[f"reason{ending}"].values.tolist(),
        )


def as_courses(courses: Array, like: Signal) -> Signal:
    """Components' courses, with the segments of the signal that they come from."""
    names = list(map(str, range(len(courses))))
    return Signal(courses, like.sfreq, like.lengths, like.onsets, names, ["misc"] * len(names))


def side_by_side(parts: list[Components]) -> Components:
    """Those of MEG and of EEG, numbered through."""
    unmixing, mixing, pattern, projector = (
        block_diag(*(getattr(each, name) for each in parts))
        for name in ("unmixing", "mixing", "pattern", "projector")
    )
    return Components(
        [name for each in parts for name in each.ch_names],
        unmixing,
        mixing,
        pattern,
        projector,
        [label for each in parts for label in each.labels],
        np.concatenate([each.probabilities for each in parts]),
        [reason for each in parts for reason in each.reasons],
    )
