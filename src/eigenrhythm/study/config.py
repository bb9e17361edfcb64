"""The config model: the one source of the defaults, the JSON schema and the reference page."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eigenrhythm.study.methods import Method, module_of
from eigenrhythm.study.methods.oca import OCA
from eigenrhythm.study.methods.sse import SSE, Group
from eigenrhythm.study.section import Count, Positive, Ratio, Section

ChannelType = Literal["mag", "grad", "eeg", "seeg", "ecog", "dbs", "misc"]


class Input(Section):
    recordings: Path
    """Table with the columns subject and path; optionally session, task, run and others."""
    participants: Path | None = None
    """Table of covariates, with a column subject or participant_id."""


class Preprocess(Section):
    sfreq: Annotated[float, Field(ge=10)] = 120.0
    """Sampling rate of the analysis, in Hz. It may not exceed a recording's own."""
    highpass: Positive | None = 1.0
    """High-pass edge in Hz, or null for none."""
    lowpass: Positive | None = None
    """Low-pass edge in Hz. Best left null: a model wastes poles on a filter's edge."""
    channel_types: Annotated[list[ChannelType], Field(min_length=1)] | None = None
    """Types to analyse together. Null takes the first present of MEG, EEG, intracranial, misc."""
    montage: str | None = None
    """An MNE montage for EEG. Null keeps the file's positions, or else uses the 10-05 system."""
    average_reference: bool = False
    """Re-reference EEG to the average. With space: sources this is always done."""
    bad_channel_ratio: Ratio | None = 8.0
    """Drop a channel whose usual amplitude is this many times its type's median. Null: never."""
    bad_segment_ratio: Ratio | None = 3.0
    """Drop a second whose amplitude over channels is this many times the usual. Null: never."""
    rank: Count | None = None
    """Use this rank, lower than the one found in the data."""

    @model_validator(mode="after")
    def _edges_in_order(self) -> Self:
        edges = [edge for edge in (self.highpass, self.lowpass, self.sfreq / 2) if edge]
        if edges != sorted(set(edges)):
            raise ValueError("highpass, lowpass and half of sfreq must rise in that order.")
        return self


class Sources(Section):
    atlas: str = "aal78"
    """aal78, aal38, aal16, or a NIfTI file of whole-number labels in MNI152 space."""
    atlas_labels: Path | None = None
    """Table with the columns index and name for a NIfTI atlas."""
    grid_spacing_mm: Annotated[float, Field(ge=3, le=20)] = 8.0
    """Distance between source points."""
    regularization: Annotated[float, Field(ge=0, le=10)] = 0.5
    """Added to the beamformer's covariance, times its mean eigenvalue. High, for a template."""
    orthogonalize: bool = True
    """Remove zero-lag leakage between parcels by symmetric orthogonalisation."""


class Simulation(Section):
    duration: Annotated[float, Field(ge=10)] = 120.0
    """Seconds per simulated recording."""
    frequency_difference: Annotated[float, Field(ge=0, le=2)] = 1.0
    """By how many Hz, on average, the parietal generator is slower than the occipital one."""


class Config(Section):
    """An eigenrhythm study. Relative paths are relative to the file that holds them."""

    input: Input
    """The study's tables."""
    output: Path = Path("results")
    """Folder for all results."""
    space: Literal["sources", "channels"] = "sources"
    """Analyse parcels of a source model, or the channels as they are."""
    methods: Annotated[list[Method], Field(min_length=1)] = ["sse"]
    """Methods to run, each named like its section below."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Each recording's seed follows from this and the recording's own name."""
    preprocess: Preprocess = Preprocess()
    """Cleaning of each recording."""
    sources: Sources = Sources()
    """The source model, used with space: sources."""
    sse: SSE = SSE()
    """Spatio-spectral eigenmodes."""
    oca: OCA = OCA()
    """Oscillation component analysis."""
    group: Group = Group()
    """Statistics of eigenmodes across recordings."""
    simulation: Simulation | None = None
    """Only for the demo: simulate the listed recordings into sourcedata/ of the output folder."""

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for method in self.methods:
            module_of(method).check(self)
        return self
