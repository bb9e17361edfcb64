"""Each component's amplitude at every channel or parcel."""

import numpy as np

from eigenrhythm.core.places import channels_of
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.gp.fitted import ABSENT
from eigenrhythm.pipeline.maps import RecordingMaps
from eigenrhythm.pipeline.results import Asked
from eigenrhythm.stages.sources.vertices import VertexParcels


def read(asked: Asked) -> list[RecordingMaps]:
    """On the cortex, a parcel has the RMS over its vertices. An absent component has no map."""
    cortex, found = asked.files.get("cortex"), []
    parcels = VertexParcels.of(*map(read_dataset, cortex)) if cortex else None
    for paths in zip(asked.files["fits"], asked.files["summaries"], strict=True):
        fit, summary = map(read_dataset, paths)
        sizes = np.where((fit["flag"].values == ABSENT)[:, None], np.nan, summary["amplitude"])
        if parcels:
            coords, sizes = parcels.coords, np.sqrt(sizes**2 @ parcels.weights.T)
        else:
            coords = channels_of(summary.assign_attrs(quality=fit.attrs["quality"]))
        names = [f"gp_{name}_amplitude_map" for name in summary["component"].values]
        units = dict.fromkeys(names, summary["amplitude"].attrs["units"])
        found.append(RecordingMaps(coords, dict(zip(names, sizes, strict=True)), units))
    return found
