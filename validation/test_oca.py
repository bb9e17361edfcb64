"""The simulation of Das, He and Purdon (2024), and real eyes-closed EEG."""

import mne
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from eigenrhythm import OCA
from tests.simulated import eeg

N_SEEDS = 20


def recovery(truth, estimates):
    """Each source's |r| with the component matched to it."""
    r = np.abs(np.corrcoef(truth, estimates)[: len(truth), len(truth) :])
    return r[linear_sum_assignment(-r)]


def lag_of(mixing, fields, frequency):
    """Of the second place behind the first, from the one complex map, in seconds."""
    first, second = np.linalg.lstsq(fields[:, :2], mixing, rcond=None)[0]
    return np.angle(first / second) / (2 * np.pi * frequency), np.angle(first)


def infomax_sources(simulated, n_components, seed):
    raw = mne.io.RawArray(np.hstack(simulated.data), simulated.info, verbose="error")
    ica = mne.preprocessing.ICA(
        n_components, method="infomax", fit_params={"extended": True}, rng=seed
    )
    return ica.fit(raw, verbose="error").get_sources(raw).get_data()


@pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
def test_three_sources(anatomy):
    gains, counts, rows = eeg.place_gains(anatomy), [], []
    n_significant = 0
    for seed in range(N_SEEDS):
        simulated = eeg.three_sources(np.random.default_rng(seed), gains)
        oca = OCA(range(2, 7), random_state=seed).fit(simulated.data, eeg.SFREQ)
        counts.append(oca.n_oscillators_)
        n_significant += oca.oscillators_["significant"].sum().item() == 3
        found, truth = oca.oscillators_, np.hstack(simulated.sources)
        errors = np.abs(found["frequency"].values[:, None] - eeg.FREQUENCIES)
        slow = found.isel(oscillator=errors[:, 0].argmin())
        lag, phase = lag_of(slow["mixing"].values, simulated.fields, slow["frequency"].item())
        courses = np.hstack(oca.get_sources(simulated.data).values)
        courses[slow["oscillator"]] *= np.exp(1j * phase)  # as seen at the first place
        off_diagonal = np.triu_indices(64, 1)
        noise = np.corrcoef(oca.noise_cov_.values[off_diagonal], simulated.noise_cov[off_diagonal])
        ica = [recovery(truth, infomax_sources(simulated, n, seed)).mean() for n in (4, 20)]
        ours = recovery(truth, courses.real).mean()
        rows.append([*errors.min(axis=0), 1000 * lag, noise[0, 1], ours, *ica])
    names = ["1.6 Hz error", "10 Hz error", "12 Hz error", "lag (ms)", "noise r", "source r"]
    rows = np.array(rows)
    print(f"\nM = 3 in {counts.count(3)} of {N_SEEDS}; three are significant in {n_significant}")
    for name, column in zip([*names, "ICA r, 4", "ICA r, 20"], rows.T, strict=True):
        print(f"{name}: median {np.median(column):.3f}, {column.min():.3f} to {column.max():.3f}")
    better = (rows[:, 5] > rows[:, 6:].max(axis=1)).sum()
    print(f"better than both ICAs in {better} of {N_SEEDS}")
    assert counts.count(3) >= 18
    assert n_significant >= 18
    assert (np.median(rows[:, :3], axis=0) <= 0.3).all()
    assert np.median(rows[:, 3]) == pytest.approx(1000 * eeg.LAG, abs=2)
    assert rows[:, 4].min() > 0.95
    assert better >= 18
