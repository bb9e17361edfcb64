"""The report of 100 people x 3 runs, from copies of a finished demo's results.

    python -m benchmarks.report DEMO FOLDER [GENERATORS]

The statistics and all group figures are made afresh, and every band gets networks.
FOLDER is kept, so that its figures can be looked at.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.logs import job_costs
from eigenrhythm.core.band_limits import BANDS
from eigenrhythm.core.files import read_json, write_json
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.nmf.workflow import plan as nmf
from eigenrhythm.methods.sse.workflow import plan as sse
from eigenrhythm.pipeline import paths
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import STEPS, Study
from tests.helpers import command, write_study
from tests.study.report.browser import new_page

RULES = [name for name in STEPS if name.endswith("figures")]
RULES += ["bayes", "questions", "reliability", "tfr_group", "overview", "pages", "report", "all"]
WHO = pd.DataFrame(
    [(f"{person:03}", str(run)) for person in range(1, 101) for run in (1, 2, 3)],
    columns=["subject", "run"],
)
# Each person copies one of the demo's ten, whose first task serves twice.
SOURCE = 2 * (np.arange(len(WHO)) // 3 % 10) + np.arange(len(WHO)) % 3 % 2


def copy_files(demo, old, new):
    for stem, source in zip(new.recordings, np.array(list(old.recordings))[SOURCE], strict=True):
        Path(stem).parent.mkdir(exist_ok=True)
        for file in demo.glob(f"{source}_*"):
            Path(stem + file.name.removeprefix(Path(source).name)).symlink_to(file)
    Path("template").symlink_to(demo / "template")
    Path("group").mkdir()
    for file in (demo / "group").glob("*.*"):
        Path("group", file.name).write_bytes(file.read_bytes())
    Path(nmf.MAPS).symlink_to(demo / nmf.MAPS)
    notes = list(read_json(paths.NOTES)["recordings"].values())
    names = [each.name for each in new.recordings.values()]
    write_json(
        paths.NOTES, {"recordings": {n: notes[i] for n, i in zip(names, SOURCE, strict=True)}}
    )


def copy_tables(old, generators):
    for path in Path("group").glob("*.tsv"):
        table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
        if {"subject", "run"} <= set(table):
            own = [
                table[(table["subject"] == each["subject"]) & (table["task"] == each["task"])]
                for each in old.entities()
            ]
            parts = [
                own[i].assign(task="n/a", **who)
                for i, who in zip(SOURCE, WHO.to_dict("records"), strict=True)
            ]
            if str(path) == sse.SCORES:
                alpha = pd.concat(parts).query("band == 'alpha'")
                parts = [alpha.assign(band=band) for band in BANDS]
        elif str(path) in (sse.COMPONENTS, sse.REGRESSION):
            parts = [table[table["band"] == "alpha"].assign(band=band) for band in BANDS]
        elif str(path) == sse.ENDS:
            first = table.query("band == 'alpha'").groupby("component").head(1)
            people = WHO["subject"].unique()
            parts = [first.assign(subject=each, band=band) for each in people for band in BANDS]
        elif str(path) == nmf.GENERATORS:
            parts = [table[:2].assign(generator=n + 1) for n in range(generators)]
        else:
            continue
        pd.concat(parts).to_csv(path, sep="\t", index=False)


def copy_fits(generators, names):
    pca = read_dataset(sse.PCA.format(band="alpha"))
    pca = pca.isel(mode=np.arange(2 * len(WHO)) % pca.sizes["mode"])
    who = WHO.assign(task="")
    pca = pca.assign_coords({key: ("mode", who[key].repeat(2).tolist()) for key in who})
    for band in BANDS:
        pca.assign_attrs(band=band).to_netcdf(sse.PCA.format(band=band))
    fit = read_dataset(nmf.FIT)
    epochs = [np.flatnonzero(fit["epoch_recording"] == source) for source in SOURCE]
    copied = np.arange(generators) % fit.sizes["generator"]
    fit = fit.isel(recording=SOURCE, generator=copied, epoch=np.concatenate(epochs))
    fit = fit.assign_coords(
        {key: ("recording", who[key].tolist()) for key in who}
        | {
            "generator": 1 + np.arange(generators),
            "name": ("recording", names),
            "epoch_recording": ("epoch", np.arange(len(WHO)).repeat(list(map(len, epochs)))),
        }
    )
    fit.drop_encoding().to_netcdf(nmf.FIT)


def measure_opening():
    with new_page() as page:
        start = time.monotonic()
        page.goto(Path(paths.REPORT).resolve().as_uri())
        page.screenshot()
        seconds, height = time.monotonic() - start, page.evaluate("document.body.scrollHeight")
    size = Path(paths.REPORT).stat().st_size / 1e6
    print(f"report.html: {size:.1f} MB, drawn in {seconds:.2f} s, {height} pixels high")


def main(demo, folder, generators="18"):
    demo, folder = Path(demo).resolve(), Path(folder).resolve()
    settings = yaml.safe_load((demo / "config.yaml").read_text())
    del settings["simulation"], settings["input"]
    settings["statistics"]["questions"] = ["iaf_hz ~ run", "log(spectrum_map) ~ run"]
    rows = WHO.assign(path=WHO["subject"] + WHO["run"] + ".fif")
    config = write_study(folder, rows, **settings | {"output": "results"})
    for path in rows["path"]:
        (folder / path).touch()
    old, new = (Study(load_config([each])) for each in (demo / "config.yaml", config))
    new.config.output.mkdir()
    os.chdir(new.config.output)
    copy_files(demo, old, new)
    copy_tables(old, int(generators))
    copy_fits(int(generators), [each.name for each in new.recordings.values()])
    command("run", config, "--forceall", "--allowed-rules", *RULES)
    print(job_costs(Path.cwd()))
    measure_opening()


if __name__ == "__main__":
    main(*sys.argv[1:])
