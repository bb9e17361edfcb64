"""The config model: the one source of the defaults, the JSON schema and the reference page."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from eigenrhythm.study.analyses import sensitivity as sweeps
from eigenrhythm.study.analyses.agreement import Agreement
from eigenrhythm.study.analyses.sensitivity import Sensitivity
from eigenrhythm.study.analyses.statistics import Statistics
from eigenrhythm.study.methods import Method, module_of
from eigenrhythm.study.methods.gp import GP
from eigenrhythm.study.methods.hmm import HMM
from eigenrhythm.study.methods.nmf import NMF
from eigenrhythm.study.methods.oca import OCA
from eigenrhythm.study.methods.sse import SSE, Group
from eigenrhythm.study.section import Count, Positive, Ratio, Section

ChannelType = Literal["mag", "grad", "eeg", "seeg", "ecog", "dbs", "misc"]
SelectBy = Literal["subject", "session", "task", "run", "datatype", "acq", "proc"]


class Input(Section):
    recordings: Path | None = None
    """Table with the columns subject and path. Give one of this, bids and hcp."""
    bids: Path | None = None
    """Root of a BIDS data set, or of MNE-BIDS-Pipeline's derivatives."""
    hcp: Path | None = None
    """Folder in which the Human Connectome Project's MEG packages were unpacked."""
    participants: Path | None = None
    """Table of covariates, with a column subject or participant_id. BIDS has its own."""
    select: dict[SelectBy, list[str]] = {}
    """Use only these, as {task: [rest], run: [1, 2]}. BIDS adds datatype, acq and proc."""
    exclude: dict[str, Annotated[str, Field(min_length=1)]] = {}
    """People or recordings to leave out, with the reason, as {sub-07_run-2: fell asleep}."""
    subjects_dir: Path | None = None
    """FreeSurfer folder with a subject for each person, named <id> or sub-<id>."""
    empty_rooms: bool = True
    """With bids, take each MEG recording's noise from its empty room, if it has one."""
    sfreq: Positive | None = None
    """Sampling rate in Hz of arrays that do not say theirs."""

    @field_validator("select", mode="before")
    @classmethod
    def _one_value_is_a_list(cls, chosen: Any) -> Any:
        if not isinstance(chosen, dict):
            return chosen
        lists = {key: v if isinstance(v, list) else [v] for key, v in chosen.items()}
        return {key: list(map(str, values)) for key, values in lists.items()}

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(path is not None for path in (self.recordings, self.bids, self.hcp)) != 1:
            raise ValueError("exactly one of recordings, bids and hcp is required.")
        return self

    @property
    def origin(self) -> Path:
        return next(path for path in (self.recordings, self.bids, self.hcp) if path)

    @property
    def participants_table(self) -> Path | None:
        own = self.bids and self.bids / "participants.tsv"
        return self.participants or (own if own and own.is_file() else None)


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
    montage: str | None = None
    """An MNE montage for EEG. Null keeps the file's positions, or else uses the 10-05 system."""
    average_reference: bool = False
    """Re-reference EEG to the average. With space: sources this is always done."""
    bad_channel_ratio: Ratio | None = 8.0
    """Drop a channel whose usual amplitude is this many times its type's median. Null: never."""
    bad_segment_ratio: Ratio | None = 3.0
    """Drop a second whose amplitude over channels is this many times the usual. Null: never."""
    reject: dict[ChannelType, Positive] = {}
    """Drop a second with a larger peak-to-peak range, in V, T or T/m, as {eeg: 150e-6}."""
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
    eyes_and_heart: Literal["ssp", "ica"] | None = None
    """Remove blinks and heartbeats by projection or by ICA."""
    rank: Count | None = None
    """Use this rank, lower than the one found in the data."""

    @model_validator(mode="after")
    def _edges_in_order(self) -> Self:
        edges = [edge for edge in (self.highpass, self.lowpass, self.sfreq / 2) if edge]
        if edges != sorted(set(edges)):
            raise ValueError("highpass, lowpass and half of sfreq must rise in that order.")
        extras = (self.maxwell_st_duration, self.maxwell_calibration, self.maxwell_cross_talk)
        if any(extras) and not self.maxwell:
            raise ValueError("the other maxwell settings need maxwell: true.")
        return self


class Sources(Section):
    atlas: str = "aal78"
    """aal78, aal38, aal16, a NIfTI file of labels in MNI152 space, or fsaverage's lh.*.annot."""
    atlas_labels: Path | None = None
    """Table with the columns index and name for a NIfTI atlas."""
    points: Literal["grid", "cortex"] = "grid"
    """Sources on a grid through the brain, or at 8,004 vertices of the cortex."""
    scale_template: bool = False
    """For people without anatomy, scale and align the template to the digitised head shape."""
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
    """Where the recordings are."""
    output: Path = Path("results")
    """Folder for all results."""
    space: Literal["sources", "channels"] = "sources"
    """Analyse parcels of a source model, or the channels as they are."""
    methods: Annotated[list[Method], Field(min_length=1)] = ["sse"]
    """Methods to run, each named like its section below."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Each recording's seed follows from this and the recording's own name."""
    on_error: Literal["stop", "skip"] = "stop"
    """If a recording cannot be used: stop before the group steps, or go on without it."""
    preprocess: Preprocess = Preprocess()
    """Cleaning of each recording."""
    sources: Sources = Sources()
    """The source model, used with space: sources."""
    sse: SSE = SSE()
    """Spatio-spectral eigenmodes."""
    oca: OCA = OCA()
    """Oscillation component analysis."""
    nmf: NMF = NMF()
    """Cortical generators of alpha, by factorising source power."""
    hmm: HMM = HMM()
    """Transient states by HMM-MAR."""
    gp: GP = GP()
    """Gaussian-process decomposition."""
    group: Group = Group()
    """Statistics of eigenmodes across recordings."""
    statistics: Statistics = Statistics()
    """Your own questions, as formulas, and test-retest reliability."""
    agreement: Agreement = Agreement()
    """Matching of rhythms between methods."""
    sensitivity: Sensitivity = Sensitivity()
    """Eigenmodes again with other settings, to see how much the findings depend on them."""
    simulation: Simulation | None = None
    """Only for the demo: simulate the listed recordings into sourcedata/ of the output folder."""

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for method in self.methods:
            module_of(method).check(self)
        sweeps.check(self)
        return self
