import xarray as xr
from eigenrhythm.methods.toy.size import size_of

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.signals import quality_of, read_signal, write_step


def measure(job):
    signal, quality = read_signal(job.input.signal)
    found = xr.Dataset({"size": size_of(signal, job.settings["gain"])})
    write_step(job, job.output.result, found, "toy", quality)


def contribution(job, index):
    stored = read_dataset(job.input.toy[index])
    return {}, {"toy_size": stored["size"].item()}, {}, quality_of(stored)


def context(job, phenotypes):
    return {
        "title": "Size",
        "findings": [f"The median size is {phenotypes['toy_size'].median():.1f}."],
        "methods_text": "Size was the standard deviation (Pearson, 1894).",
        "recording_figures": [],
        "recording_caption": "",
    }
