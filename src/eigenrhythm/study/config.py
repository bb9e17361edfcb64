"""The config model: the one source of the defaults, the JSON schema and the reference page."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from eigenrhythm.oca.settings import checked_settings
from eigenrhythm.sse.settings import check_settings

ChannelType = Literal["mag", "grad", "eeg", "seeg", "ecog", "dbs", "misc"]
Positive = Annotated[float, Field(gt=0)]
Ratio = Annotated[float, Field(gt=1)]
Count = Annotated[int, Field(ge=1)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_section_is_default(cls, values: Any) -> Any:
        return {} if values is None else values


class Input(Section):
    recordings: Path
    """Table with the columns subject and path, and optionally session, task, run, noise, exclude."""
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


class SSE(Section):
    order: Count = 12
    """Lags of the MVAR model."""
    n_permutations: Count = 1000
    """Surrogates in the null distribution; at least 1 / alpha - 1."""
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.01
    """Family-wise false-alarm rate over a recording's modes."""
    epoch_duration: Positive = 2.0
    """Seconds per epoch. The model and its surrogates are fitted within epochs."""
    band: tuple[float, float] | None = None
    """Test only the modes in this range, in Hz. [2, 40] suits EEG. Null tests them all."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        check_settings(self.order, self.n_permutations, self.alpha, self.epoch_duration, self.band)
        return self


class OCA(Section):
    space: Literal["sensors", "parcels"] = "sensors"
    """Fit the cleaned channels, or the parcels of space: sources."""
    n_oscillators: Annotated[list[Count], Field(min_length=1)] = [5, 10, 15, 20, 30]
    """A model is fitted for each of these numbers, and one is chosen."""
    selection: Literal["maximum", "knee"] = "maximum"
    """Choose the highest bound, or the number at which it stops rising steeply."""
    n_pca_components: Count | Annotated[float, Field(gt=0, lt=1)] = 0.999
    """Principal components of the whitened data to keep or, below 1, their share of the variance."""
    max_duration: Positive | None = 60.0
    """Fit only the first this many seconds of each recording's good data. Null fits all."""
    max_iter: Count = 1000
    """Most variational passes for each model."""
    tol: Positive = 1e-6
    """A fit has converged when a pass adds less than this to the bound, per sample and component."""
    n_surrogates: Count = 1000
    """Surrogates for the test of phase-amplitude coupling."""

    @field_validator("n_oscillators", mode="before")
    @classmethod
    def _one_number_is_a_list(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        checked_settings(**self.model_dump(exclude={"space", "n_surrogates"}))
        return self


class Group(Section):
    n_components: Count = 4
    """Principal components to keep in each band."""
    n_splits: Count = 500
    """Random halves, by mode and by participant, for each component's reliability."""
    normalize_networks: bool = False
    """Scale each mode's network to unit norm first, so that the strongest modes do not dominate."""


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
    methods: Annotated[list[Literal["sse", "oca"]], Field(min_length=1)] = ["sse"]
    """Methods to run: sse, oca."""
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
        if self.oca.space == "parcels" and self.space != "sources":
            raise ValueError("oca.space: parcels needs space: sources.")
        sfreq, sse = self.preprocess.sfreq, self.sse
        if sse.band and sse.band[0] >= sfreq / 2:
            raise ValueError("sse.band must start below half of preprocess.sfreq.")
        if round(sse.epoch_duration * sfreq) < 2 * sse.order:
            raise ValueError(
                f"sse.epoch_duration must be at least {2 * sse.order / sfreq:.3g} s for sse.order "
                f"{sse.order} at {sfreq:g} Hz."
            )
        return self
