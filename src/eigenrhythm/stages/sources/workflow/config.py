"""The config's `sources` section."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from eigenrhythm.pipeline.config import Section


class Sources(Section):
    atlas: str = "aal78_cortical"
    """aal78_cortical, aal78, aal38, aal16, a NIfTI file of MNI152 labels, or an lh.*.annot."""
    atlas_labels: Path | None = None
    """Table with the columns index and name for a NIfTI atlas."""
    points: Literal["grid", "cortex"] = "grid"
    """Sources on a grid through the brain, or at 8,004 vertices of the cortex."""
    scale_template: bool = False
    """For people without anatomy, scale and align the template to the digitised head shape."""
    grid_spacing_mm: Annotated[float, Field(ge=3, le=20)] = 8.0
    """Distance between source points."""
    regularization: Annotated[float, Field(ge=0, le=10)] = 0.5
    """Added to the beamformer's covariance, times its mean non-zero eigenvalue."""
    orthogonalize: bool = True
    """Remove zero-lag leakage between parcels by symmetric orthogonalisation."""
