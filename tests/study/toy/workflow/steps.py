import xarray as xr
from eigenrhythm.methods.toy.size import size_of

from eigenrhythm.core.places import channels_of
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.maps import RecordingMaps
from eigenrhythm.pipeline.signals import quality_of, read_signal, write_step


def measure(job):
    signal, quality = read_signal(job.input.signal)
    found = xr.Dataset(
        {"size": ("channel", size_of(signal, job.settings["gain"]))}, signal.channel_coords()
    )
    write_step(job, job.output.result, found, "toy", quality)


def contribution(job, index):
    stored = read_dataset(job.input.toy[index])
    return {}, {"toy_size": stored["size"].mean().item()}, {}, quality_of(stored)


def maps(asked):
    stored = map(read_dataset, asked.files["sizes"])
    return [RecordingMaps(channels_of(e), {"toy_size_map": e["size"].values}) for e in stored]


def context(job, phenotypes):
    return {
        "title": "Size",
        "findings": [f"The median size is {phenotypes['toy_size'].median():.1f}."],
        "methods_text": "Size was the standard deviation (Pearson, 1894).",
        "recording_figures": [],
        "recording_caption": "",
    }
