"""Each state's power at every place, also at those that the model does not read."""

import xarray as xr

from eigenrhythm.core.places import channels_of
from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.hmm.workflow.results import map_name
from eigenrhythm.pipeline.maps import RecordingMaps
from eigenrhythm.pipeline.results import Asked


def on_places(power: xr.DataArray, signal: Signal) -> xr.DataArray:
    """A file of states has the model's channels under the name `channel`."""
    places = xr.Dataset(coords=signal.channel_coords()).rename(channel="place")
    return power.assign_coords(places.coords)


def read(asked: Asked) -> list[RecordingMaps]:
    found = []
    for stored in map(read_dataset, asked.files["states"]):
        power = stored["state_power"].rename(place="channel")
        values = {
            map_name(state, band): own
            for state, by_band in zip(power["state"].values, power.values, strict=True)
            for band, own in zip(power["power_band"].values.tolist(), by_band, strict=True)
        }
        coords = channels_of(power.to_dataset().assign_attrs(stored.attrs))
        found.append(RecordingMaps(coords, values, dict.fromkeys(values, power.attrs["units"])))
    return found
