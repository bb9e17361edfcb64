"""Agreement between methods: decay times, chance matches, and real EEG."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import expit

from eigenrhythm.analyses.agreement.matching import Criteria, count_matches
from eigenrhythm.analyses.agreement.workflow.config import Agreement
from eigenrhythm.core.signal import Signal
from eigenrhythm.methods.hmm.workflow import links
from eigenrhythm.pipeline.rhythms import Oscillation
from eigenrhythm.stages.simulate.signals import from_poles, oscillator
from tests.helpers import command, table, write_study
from tests.planted_methods import WEIGHTS, agreement_job, rhythms_of, store_fits


def rotating(rng, frequency, decay_time, sfreq, shape):
    """OCA's own process, which has the poles of the second-order one and another zero."""
    pole = np.exp((2j * np.pi * frequency - 1 / decay_time) / sfreq)
    noise = rng.standard_normal((2, *shape))
    series = lfilter([1], [1, -pole], noise[0] + 1j * noise[1]).real
    return series / series.std()


@pytest.mark.filterwarnings("ignore:Coupling was not estimated")
@pytest.mark.parametrize("process", [oscillator, rotating])
@pytest.mark.parametrize("noise", [0.2, 0.5, 1.0])
def test_decay_times_are_in_one_unit(process, noise, tmp_path):
    rng, ratios = np.random.default_rng(1), []
    for frequency, decay_time, sfreq in [(10, 0.25, 100), (8, 0.5, 60), (13, 0.15, 120)] * 2:
        rhythm = process(rng, frequency, decay_time, sfreq, (240 * sfreq,))
        data = np.outer(WEIGHTS, rhythm) + noise * rng.standard_normal((len(WEIGHTS), len(rhythm)))
        store_fits(tmp_path, data, sfreq)
        rows = rhythms_of(agreement_job(tmp_path))
        ratios.append(rows.query("n_methods == 3").filter(like="decay_time") / decay_time)
    ratios = pd.concat(ratios)
    print(
        f"\n{process.__name__}, noise {noise}: {len(ratios)} of 6;",
        ratios.mean().round(2).to_dict(),
    )
    assert len(ratios) == 6
    assert ratios.mean().between(2**-0.5, 2**0.5).all()  # nearer to 1 than to a half or to 2


@pytest.mark.parametrize("size", [8, 19, 64])
def test_unrelated_rhythms_seldom_match(size, rng):
    """Two alpha rhythms, whose amplitudes fall off smoothly from random places."""
    criteria, trials, matches = Criteria(**Agreement().model_dump()), 2000, 0
    for _ in range(trials):
        sensors = rng.uniform(size=(size, 2))
        maps = np.exp(-2 * ((sensors - rng.uniform(size=(2, 1, 2))) ** 2).sum(axis=2) / 0.4**2)
        first, second = ([Oscillation(0, rng.uniform(8, 13), 0.4, each)] for each in maps)
        matches += count_matches(first, second, criteria)
    print(f"\n{size} channels: {matches} of {trials} unrelated pairs match")
    assert matches / trials < 0.1


def test_unrelated_states_are_seldom_linked(rng):
    n, linked = 6000, 0
    for _ in range(500):
        slow = from_poles(rng, [np.exp(-1 / 200)], (4, n))
        data = np.exp(0.5 * slow[:1]) * oscillator(rng, 10, 0.4, 100, (1, n))
        signal = Signal(data, 100, np.array([n]), np.zeros(1), ["a"], ["eeg"])
        states = expit(4 * slow[1:].T)
        states /= states.sum(axis=1, keepdims=True)
        course = links.power_course(signal, 10, np.ones(1))
        linked += not links.link_state(course, states, 100).why_not
    print(f"\n{linked} of 500 rhythms are linked to independent states")
    assert linked <= 37  # the 99th percentile at 5%


def test_methods_agree_on_real_eeg_more_within_people_than_across(real_data, tmp_path):
    files = sorted((real_data / "eegmat").glob("*_1.edf"))
    config = write_study(
        tmp_path,
        [{"subject": file.stem[:-2], "path": file} for file in files],
        space="channels",
        methods=["sse", "oca", "gp"],
        sse={"band": [2, 40], "n_permutations": 199},
    )
    command("run", config, "--cores", 1, "--until", "agreement")
    pairs, rhythms = (table(tmp_path / f"results/group/{n}.tsv") for n in ("agreement", "rhythms"))
    people = rhythms.query("band == 'alpha' and n_methods > 1")["subject"].nunique()
    print(f"\n{pairs.to_string()}")
    print(f"{people} of {len(files)} people have a confirmed alpha rhythm")
    assert (pairs["n_matched"] > pairs["expected_across_people"]).all()
    assert (pairs["n_matched"] > pairs["expected_by_chance"]).all()
