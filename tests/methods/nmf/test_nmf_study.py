"""Generators in the public EEG recordings, from the files to the report."""

from types import SimpleNamespace

import mne
import numpy as np
import pytest
import xarray as xr

import eigenrhythm
from eigenrhythm import PowerNMF
from eigenrhythm.core.storage import write_dataset
from eigenrhythm.methods.nmf.workflow import plan as nmf
from eigenrhythm.methods.nmf.workflow.figures import draw_group
from eigenrhythm.pipeline.job import Job
from eigenrhythm.stages.simulate.signals import pink_noise
from eigenrhythm.study.config import Config
from tests.helpers import command, eyes_rows, planned_rules, stored_map, table, write_study

GROUP_STEPS = {"nmf", "nmf_maps", "nmf_figures", "tables", "pages", "report"}


@pytest.fixture(scope="module")
def closed(real_data, tmp_path_factory):
    """Three people with their eyes closed, and a fourth who is only noise."""
    folder = tmp_path_factory.mktemp("nmf")
    info = mne.create_info(mne.channels.make_standard_montage("biosemi32").ch_names, 160, "eeg")
    noise = 1e-5 * pink_noise(np.random.default_rng(0), 160, (32, 9600))
    mne.io.RawArray(noise, info, verbose="error").save(folder / "noise_raw.fif", verbose="error")
    rows = [row for row in eyes_rows(real_data) if row["task"] == "closed"]
    rows.append({"subject": "noise", "task": "closed", "path": "noise_raw.fif"})
    command("run", write_study(folder, rows, methods=["nmf"]), "--cores", 1)
    return folder / "results"


@pytest.mark.workflow
def test_the_leading_eyes_closed_generators_are_posterior(closed):
    generators = table(closed / "group/nmf_generators.tsv")
    print("\n", generators.drop(columns="status").round(3).to_string())
    assert (generators.query("generator <= 2")["y"] < -0.055).all()
    assert set(generators.query("generator <= 2")["generator"]) == {1, 2}
    assert set(generators["status"]) == {"not estimated: fewer than 4 people"}


@pytest.mark.workflow
def test_contributions_are_phenotypes_and_the_person_without_a_peak_is_listed(closed):
    phenotypes = table(closed / "group/phenotypes.tsv").set_index("subject")
    shares = phenotypes.filter(like="nmf_generator_")
    np.testing.assert_allclose(shares.sum(axis=1, skipna=False), [1, 1, 1, np.nan])
    for row in table(closed / "group/nmf_contributions.tsv").itertuples():
        column = f"nmf_generator_{row.generator}_{row.hemisphere}"
        assert shares.loc[row.subject, column] == row.contribution
    assert table(closed / "group/quality.tsv")["nmf_left_out"].iloc[3] == "no alpha peak"
    page = (closed / "report.html").read_text(encoding="utf-8")
    assert "sub-noise_task-closed</a> (no alpha peak)" in page
    assert "come from halves" in page
    assert len(list(closed.glob("group/figures/nmf/recordings/*_nmf.png"))) == 3
    assert (closed / "group/nmf_maps/generators_hemi-L.func.gii").exists()


@pytest.mark.workflow
def test_power_is_a_map_of_parcels_that_peaks_at_the_back(closed):
    config, question = closed.parent / "asked.yaml", "log(nmf_power_map) ~ task"
    plain = (closed.parent / "config.yaml").read_text()
    config.write_text(f"{plain}statistics: {{questions: ['{question}']}}\n")
    command("run", config, "--until", "parcellation")  # only a question needs the parcels
    power = stored_map(config, "nmf_power_map").dropna(how="all")
    centres = eigenrhythm.load(closed / "template/parcellation.nc")["centre"]
    assert len(power) >= 2
    for name in ("nmf_relative_frequency_map", "nmf_fluctuation_slope_map"):
        assert stored_map(config, name).dropna(how="all").shape == power.shape
    assert (centres.sel(parcel=power.idxmax(axis=1).to_numpy(), axis="y") < -0.05).all()


@pytest.mark.workflow
def test_the_estimator_repeats_the_workflow_from_its_files(closed):
    powers = map(eigenrhythm.load, sorted(closed.glob("sub-S*/*_desc-power_nmf.nc")))
    stored = eigenrhythm.load(closed / "group/nmf.nc")
    xr.testing.assert_allclose(PowerNMF().fit(powers).generators_, stored.generators_)


@pytest.mark.workflow
def test_a_group_setting_repeats_only_the_group_steps(closed):
    config = closed.parent / "fewer.yaml"
    config.write_text((closed.parent / "config.yaml").read_text() + "nmf: {n_components: 3}\n")
    assert planned_rules(config) == GROUP_STEPS


@pytest.mark.workflow
def test_a_study_in_which_nobody_has_a_peak_still_gets_its_report(closed):
    rows = [{"subject": "noise", "task": "closed", "path": "noise_raw.fif"}]
    command("run", write_study(closed.parent, rows, methods=["nmf"]), "--cores", 1)
    assert "Generators were not estimated" in (closed / "report.html").read_text(encoding="utf-8")
    assert table(closed / "group/nmf_generators.tsv").empty


@pytest.mark.parametrize(("own", "band"), [({}, [4, 9]), ({"band": [6, 12]}, [6, 12])])
def test_the_band_follows_alpha_unless_it_is_given(own, band):
    config = Config(input={"recordings": "r.tsv"}, bands={"alpha": [5, 9]}, nmf=own)
    assert nmf.settings(SimpleNamespace(config=config), "nmf_power", {})["band"] == band


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"space": "channels"}, "needs space: sources"), ({"nmf": {"band": [40, 58]}}, "nmf.band")],
)
def test_impossible_studies_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Config(input={"recordings": "recordings.tsv"}, methods=["nmf"], **settings)


def test_recordings_that_are_all_too_short_still_get_their_figure(tmp_path):
    write_dataset(tmp_path / "a.nc", xr.Dataset(attrs={"left_out": "too short"}), "nmf_power", {})
    write_dataset(tmp_path / "nmf.nc", xr.Dataset(), "nmf", {"band": [6, 13]})
    files = SimpleNamespace(nmf=tmp_path / "nmf.nc", powers=[tmp_path / "a.nc"])
    draw_group(Job(files, SimpleNamespace(figures=tmp_path), {}))
    assert (tmp_path / "spectra.png").exists()
