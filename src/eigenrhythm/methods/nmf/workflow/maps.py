"""Each recording's alpha power on the cortex, as the mean within each parcel."""

import numpy as np

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.nmf.workflow.results import POWER_MAP
from eigenrhythm.pipeline.maps import RecordingMaps
from eigenrhythm.pipeline.results import Asked
from eigenrhythm.stages.sources.vertices import VertexParcels


def read(asked: Asked) -> list[RecordingMaps]:
    """A recording that NMF left out, as for want of an alpha peak, has no map."""
    parcels, found = VertexParcels.of(*map(read_dataset, asked.files["cortex"])), []
    for stored in map(read_dataset, asked.files["powers"]):
        power, units = np.full(len(parcels.weights), np.nan), {}
        if "power" in stored:
            power = parcels.weights @ stored["power"].values.mean(axis=0, dtype=float).ravel()
            units = {POWER_MAP: stored["power"].attrs["units"]}
        found.append(RecordingMaps(parcels.coords, {POWER_MAP: power}, units))
    return found
