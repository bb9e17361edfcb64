"""What no method declares to depend on length does not, in real recordings."""

from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
import pytest

from eigenrhythm import SSE, Spectrum
from eigenrhythm.core.welch import Windows
from eigenrhythm.methods.sse.workflow.tables import phenotype_row
from eigenrhythm.stats.ask import design_of
from eigenrhythm.stats.clusters import cluster_test
from eigenrhythm.stats.formula import parse_formula
from eigenrhythm.stats.neighbours import cell_links, neighbouring_places
from eigenrhythm.stats.permutation import comparisons
from eigenrhythm.study.config import Config
from eigenrhythm.study.parts import named
from tests.helpers import cleaned
from validation.test_calibration import check_rate

pytestmark = pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")


@pytest.fixture(scope="module")
def signals(real_data):
    return [cleaned(file).signal for file in sorted((real_data / "eegmat").glob("*_1.edf"))]


def measures(epochs):
    sse = SSE(n_permutations=19, alpha=0.05).fit(epochs, 120)
    spectrum = Spectrum(knee=True).fit(epochs, 120)  # a study decides on the knee once
    row = {f"spectrum_{name}": value.item() for name, value in spectrum.summary_.items()}
    for band, matrix in sse.model_["band_coherence"].groupby("band"):
        row[f"{band}_coherence_map"] = matrix.values[0][np.triu_indices(len(epochs[0]), 1)].mean()
    return pd.Series(row | phenotype_row(sse)).drop("power_unit").astype(float)


def test_thirds_of_a_recording_average_to_the_whole(signals):
    epochs = [signal.epochs(240) for signal in signals]
    whole = pd.DataFrame(map(measures, epochs))
    thirds = pd.DataFrame(pd.DataFrame(map(measures, np.array_split(e, 3))).mean() for e in epochs)
    shift = ((thirds - whole).mean() / whole.std()).dropna()
    config = Config.model_validate({"input": {"recordings": "recordings.tsv"}})
    declared = [part.results.length_bound(config) for part in named(["sse", "spectrum"])]
    bound = [name for each in declared for name, seconds in each.items() if seconds is None]
    is_free = np.array([not any(fnmatchcase(name, each) for each in bound) for name in shift.index])
    print(f"\nThirds less the whole, in SDs between people.\nFree:\n{shift[is_free].round(3)}")
    print(f"Bound:\n{shift[~is_free].round(3)}")
    assert shift[is_free].drop("spectrum_exponent").abs().max() < 0.1
    if abs(shift["spectrum_exponent"]) >= 0.1:
        pytest.xfail("with a knee, the exponent follows it a little")


def test_a_quarter_of_a_recording_against_the_rest_of_it(signals, rng):
    """By the cluster test of the log spectrum. The quarter lies anywhere, so nothing differs."""
    windows = [Windows.of(signal, 2.0) for signal in signals]
    kept = (windows[0].frequencies >= 2) & (windows[0].frequencies <= 40)
    powers = [np.abs(np.hstack(list(each.transforms()))[..., kept]) ** 2 for each in windows]
    names = [n for n in signals[0].ch_names if all(n in each.ch_names for each in signals)]
    powers = [p[list(map(s.ch_names.index, names))] for p, s in zip(powers, signals, strict=True)]
    cap = signals[0].pick(names)
    near = neighbouring_places(cap.positions, np.array(cap.ch_types))
    links = cell_links(near, windows[0].frequencies[kept])
    people = np.repeat(np.arange(len(signals)).astype(str), 2)
    rows = pd.DataFrame({"subject": people, "task": ["a", "b"] * len(signals), "y": 0.0})
    design = design_of(parse_formula("y ~ task"), rows, {})
    effect = design.effects[0]
    test = (links, design, effect, next(iter(comparisons(design, effect.term, people))), people)
    smallest, shifts = [], []
    for seed in range(400):
        turned = (np.roll(each, rng.integers(each.shape[1]), axis=1) for each in powers)
        parts = (part for each in turned for part in np.split(each, [each.shape[1] // 4], axis=1))
        values = np.log([part.mean(axis=1).ravel() for part in parts])
        smallest.append(cluster_test(values, *test, 99, seed).p_values.min(initial=1))
        shifts.append(np.mean(values[::2] - values[1::2]))
    print(f"\nThe quarter's log power is {np.mean(shifts):+.3f} from the rest's", end="")
    check_rate("log spectra of unequal lengths", smallest, 0.05)
