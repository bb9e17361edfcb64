"""Eigenmodes of real recordings as labs keep them, and the precision of planted ones."""

import mne
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.signal import butter, sosfiltfilt

from eigenrhythm import SSE
from eigenrhythm.core.filters import resample
from eigenrhythm.core.places import common_places
from eigenrhythm.methods.sse.workflow.tables import phenotype_row
from tests.helpers import cleaned, command, table
from tests.methods.sse.planted import corrected_and_plain, covered

pytestmark = pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
PERMUTATIONS = 199


@pytest.fixture(scope="module")
def files(real_data):
    return sorted((real_data / "eegmat").glob("*_1.edf"))


@pytest.fixture(scope="module")
def signals(files):
    return [cleaned(file).signal for file in files]


def nuisances(rng, data, sfreq):
    time, sizes = (
        np.arange(data.shape[1]) / sfreq,
        data[:19].std() * rng.uniform(0.5, 1.5, (len(data), 1)),
    )
    return {
        "nothing": 0,
        "50 Hz": sizes * np.sin(2 * np.pi * 50 * time),
        "60 Hz": sizes * np.sin(2 * np.pi * 59.97 * time + 1),
        "a drift": 5 * sizes * np.sin(2 * np.pi * 0.2 * time),
    }


def study_of(files, folder, design=None, edge=None, added="nothing", kind="eeg"):
    """From init to the report. The files' headers say nothing of the filter or the mains."""
    (folder / "data").mkdir()
    for number, file in enumerate(files):
        raw = mne.io.read_raw_edf(file, verbose="error")
        data = raw.get_data()
        if design == "FIR":
            data = mne.filter.filter_data(data, 500, None, edge, verbose="error")
        elif design:
            data = sosfiltfilt(butter(4, edge, fs=500, output="sos"), data)
        data = data + nuisances(np.random.default_rng(number), data, 500)[added]
        if kind == "eeg":
            info = mne.create_info(raw.ch_names, 500, "eeg")
        else:  # the scalp channels, at the size of magnetometers
            data, info = 1e-8 * data[:19], mne.create_info(19, 500, "mag")
        raw = mne.io.RawArray(data, info, verbose="error")
        raw.save(folder / f"data/sub-{number:02d}_{kind}.fif", verbose="error")
    command("init", folder / "data", "-o", path := folder / "study/config.yaml")
    config = yaml.safe_load(path.read_text())
    config["sse"]["n_permutations"] = PERMUTATIONS
    path.write_text(yaml.safe_dump(config))
    assert "low-pass" not in command("check", path) + command("run", path)
    assert (path.parent / "results/report.html").exists()
    found = table(path.parent / "results/group/phenotypes.tsv")
    modes = table(path.parent / "results/group/sse_modes.tsv").query("band == 'alpha'")
    found["pole_s"] = found["subject"].map(modes.groupby("subject")["damping_time_s"].max())
    print(
        f"\n{kind} with {added}, {design or 'plain'} {edge or ''}: "
        f"{config['preprocess']['sfreq']} Hz, order "
        f"{config['sse']['order']}; an alpha mode in {(found['alpha_n_modes'] > 0).sum()}, "
        f"iaf_hz in {found['iaf_hz'].count()}; "
        f"median damping {found['pole_s'].median():.3f} s",
        end="",
    )
    return found


@pytest.fixture(scope="module")
def plain(files, tmp_path_factory):
    return study_of(files, tmp_path_factory.mktemp("plain"))


@pytest.mark.parametrize("edge", [25, 30, 40, 45])
@pytest.mark.parametrize("design", ["FIR", "Butterworth"])
def test_low_passed_studies_keep_their_alpha(files, plain, tmp_path, design, edge):
    found = study_of(files, tmp_path, design, edge)
    ratio = found["pole_s"].median() / plain["pole_s"].median()
    print(f", {ratio:.2f} of the plain run's", end="")
    assert min((each["alpha_n_modes"] > 0).sum() for each in (found, plain)) >= 11
    assert ratio == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("added", ["50 Hz", "60 Hz", "a drift"])
@pytest.mark.parametrize("kind", ["eeg", "meg"])
def test_studies_with_a_line_or_drift_keep_their_alpha(files, tmp_path, kind, added):
    found = study_of(files, tmp_path, added=added, kind=kind)
    assert (found["alpha_n_modes"] > 0).sum() >= len(files) - 1


def test_lines_and_drifts_cost_at_most_one_person(files):
    """With the Python interface's defaults, on data that no high-pass has touched."""
    rng, kept = np.random.default_rng(0), {}
    for file in files:
        raw = mne.io.read_raw_edf(file, verbose="error")
        data = resample(raw.get_data()[:19, :-1500], 500, 120)
        for name, added in nuisances(rng, data, 120).items():
            row = phenotype_row(SSE(n_permutations=PERMUTATIONS).fit(data + added, 120))
            kept[name] = kept.get(name, 0) + (row["alpha_n_modes"] > 0)
    print(f"\nPeople with an alpha mode after adding: {kept}", end="")
    assert min(kept.values()) >= max(kept["nothing"] - 1, 10)


def icc(pairs):
    """Absolute agreement of single measures."""
    n, people, sides = len(pairs), pairs.mean(axis=1, keepdims=True), pairs.mean(axis=0)
    error = ((pairs - people - sides + pairs.mean()) ** 2).sum() / (n - 1)
    between, order = 2 * people.var(ddof=1), n * sides.var(ddof=1)
    return (between - error) / (between + error + 2 * (order - error) / n)


def test_halves_of_real_recordings(signals):
    rows = []
    for person, signal in enumerate(signals):
        epochs = signal.epochs(240)
        epochs = epochs[: len(epochs) // 2 * 2]
        for part, data in enumerate((epochs, *np.split(epochs, 2))):
            sse = SSE(n_permutations=19, alpha=0.05).fit(data, 120)
            named = {"person": person, "part": part, "threshold": sse.threshold_}
            rows.append(named | phenotype_row(sse))
    found = pd.DataFrame(rows).drop(columns="power_unit").pivot(index="person", columns="part")
    times = ("threshold", "alpha_damping_time_s")
    for name in ("theta_power", "alpha_power", "beta_power", *times):
        ratio = ((found[name][1] + found[name][2]) / 2 / found[name][0]).dropna()
        print(f"\n{name}, halves over whole: {ratio.agg(['mean', 'min', 'max']).values.round(3)}")
        assert "power" not in name or (abs(ratio - 1) < 0.01).all()
    print("Alpha modes in the whole and the halves:", found["alpha_n_modes"].mean().values.round(2))
    print(f"iaf_hz of 2 s epochs: ICC {icc(found['iaf_hz'][[1, 2]].to_numpy()):.3f}", end="")


def test_the_error_of_a_filled_channel(signals):
    fits = [SSE(n_permutations=1, alpha=0.5).fit(s.data, 120).model_ for s in signals]
    maps = [fit["band_cross_spectrum"].sel(band="alpha").values.diagonal().real for fit in fits]
    caps = [signal.to_dataset()[["channel"]] for signal in signals]
    errors = []
    for shift in range(19):
        lacking = [(shift + person) % 19 for person in range(12)]
        places = common_places(
            [cap.drop_isel(channel=[i]) for cap, i in zip(caps, lacking, strict=True)]
        )
        assert len(places.names) == 19
        filled = places.maps([np.delete(m, i) for m, i in zip(maps, lacking, strict=True)])
        errors += list(
            np.log(filled[places.filled] / [m[i] for m, i in zip(maps, lacking, strict=True)])
        )
    print(
        f"\nFilled alpha power: median error {np.median(np.abs(errors)):.0%}, "
        f"bias {np.mean(errors):+.1%}",
        end="",
    )
    assert abs(np.mean(errors)) < 0.03


@pytest.mark.parametrize(
    ("m", "seconds", "damping_time"), [(4, 60, 0.4), (19, 120, 0.4), (8, 30, 0.15)]
)
def test_intervals_cover(rng, m, seconds, damping_time):
    share = np.mean([covered(rng, m, seconds, damping_time) for _ in range(300)], axis=0)
    print(
        f"\n{m} channels, {seconds} s, {damping_time} s: frequency, damping covered in {share}",
        end="",
    )
    assert ((share >= 0.92) & (share <= 0.98)).all()


@pytest.mark.parametrize("noise", [0.3, 1, 2, 3])
@pytest.mark.parametrize("damping_time", [0.15, 0.4, 1.0])
def test_corrected_damping_times(rng, damping_time, noise):
    found = (
        np.array([corrected_and_plain(rng, damping_time, noise) for _ in range(12)]) / damping_time
    )
    (corrected, plain), spread = np.nanmean(found, axis=0), np.nanstd(found[:, 0])
    print(
        f"\n{damping_time} s in noise of {noise}: corrected {corrected:.2f} (SD {spread:.2f}) "
        f"of the truth, plain {plain:.2f}; {np.isnan(found[:, 0]).sum()} missing",
        end="",
    )
    assert corrected == pytest.approx(1, abs=0.15)
