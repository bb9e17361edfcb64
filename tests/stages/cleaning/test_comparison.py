"""References and amplitudes, found in each recording and compared across a study."""

import json
from itertools import combinations

import mne
import numpy as np
import pytest

from eigenrhythm import EigenrhythmError
from eigenrhythm.stages.cleaning.comparison import differences, references_differ
from eigenrhythm.stages.cleaning.excerpt import read_excerpt, usual_amplitude
from eigenrhythm.stages.cleaning.reference import conflict, find_reference
from tests.helpers import cleaned
from tests.stages.inputs.files import NAMES, RATE, in_bids, microvolts, traces, write_edf, write_set

X = microvolts()
AVERAGED = X - X.mean(axis=0)
EARS, UNNAMED = "the ears or mastoids", "an unnamed electrode"
WITH_EARS = [*NAMES[:-2], "M1", "M2"]


def reference_of(values, names=NAMES, stated=""):
    return find_reference(names, values.reshape(len(values), -1, RATE), RATE, stated)


@pytest.mark.parametrize(
    ("values", "names", "stated", "expected"),
    [
        (X, NAMES, "", UNNAMED),
        (X, [f"EEG {name}-REF" for name in NAMES], "", UNNAMED),
        (X, [f"EEG {name}-LE" for name in NAMES], "", EARS),
        (X, [f"{name}-Cz" for name in NAMES], "", "Cz"),
        (X, [f"{a}-{b}" for a, b in zip(NAMES, np.roll(NAMES, 1), strict=True)], "", "bipolar"),
        (X, NAMES, "placed on FCz", "FCz"),
        (X, NAMES, "average of both mastoids", EARS),
        (X, NAMES, "average", "though stated as the average"),
        (AVERAGED, NAMES, "FCz", "the average"),
        (AVERAGED[1:], NAMES[1:], "", "the average"),
        (X - X[5], NAMES, "", "Cz"),
        (X - X[5], NAMES, "FCz", "Cz"),
        (X - X[-2:].mean(axis=0), WITH_EARS, "FCz", EARS),
    ],
)
def test_the_reference_is_found_from_data_names_and_header(values, names, stated, expected):
    found = reference_of(values, names, stated)
    assert found == expected or (expected in found and expected.startswith(("bipolar", "though")))
    order = np.random.default_rng(0).permutation(len(names))
    assert reference_of(-1e3 * values[order], [names[i] for i in order], stated) == found


@pytest.mark.parametrize("name", ["eegmat/Subject03_1.edf", "eegmmidb/S001R02.edf"])
def test_real_references_with_no_word_of_them(real_data, name):
    raw = mne.io.read_raw_edf(real_data / name, exclude="ECG|EEG A2", verbose="error")
    ears = read_excerpt(raw, list(range(len(raw.ch_names))))
    cz = [each.removeprefix("EEG ").strip(".") for each in raw.ch_names].index("Cz")
    names = np.delete(raw.ch_names, cz).tolist()
    found = [
        find_reference(names, np.delete(each, cz, axis=0), raw.info["sfreq"], "")
        for each in (ears, ears - ears[cz], ears - ears.mean(axis=0))
    ]
    assert ["low on" in found[0], "vertex" in found[1], found[2] == "the average"] == [True] * 3
    assert all(conflict(*pair) for pair in combinations(found, 2))
    assert not conflict(found[0], EARS)
    assert not conflict("Cz", found[1])
    belied = find_reference(names, np.delete(ears, cz, axis=0), raw.info["sfreq"], "Cz")
    assert [conflict(belied, other) for other in ("Cz", *found)] == [True, False, True, True]


def test_an_electrode_that_is_zero_in_one_file_only_was_its_reference(tmp_path):
    files = [write_set(tmp_path / f"{n}.set", x) for n, x in enumerate((X, X - X[5], -X))]
    first, vertex, second = (cleaned(path).facts for path in files)
    assert references_differ([first, vertex])
    assert not references_differ([first, second])


def test_mixed_references_warn_until_all_are_averaged(tmp_path):
    files = {
        "ears": write_edf(tmp_path / "a.edf", traces(X, [f"EEG {n}-LE" for n in NAMES])),
        "mean": write_edf(tmp_path / "b.edf", traces(AVERAGED, [f"EEG {n}-AVG" for n in NAMES])),
    }
    (line,) = differences({name: cleaned(path).facts for name, path in files.items()})
    assert f"{EARS} in ears; the average in mean. Set preprocess.average_reference" in line
    results = {name: cleaned(path, average_reference=True) for name, path in files.items()}
    assert differences({name: each.facts for name, each in results.items()}) == []
    np.testing.assert_allclose(*(each.signal.data for each in results.values()), atol=2e-8)


def test_headers_state_the_reference(tmp_path):
    sidecar = in_bids(tmp_path, eeg_json=json.dumps({"EEGReference": "CPz"}))
    files = [write_set(sidecar, X), write_set(tmp_path / "a.set", X, reference="TP9 TP10")]
    facts = [cleaned(path).facts for path in files]
    assert [each["reference"] for each in facts] == ["CPz", EARS]
    assert references_differ(facts)
    assert not references_differ([facts[0], {"reference": UNNAMED}, {}])


def test_the_usual_amplitude_ignores_offsets_and_mains():
    times = np.arange(5 * RATE) / RATE
    wave = (
        3 * np.sqrt(2) * np.sin(2 * np.pi * 11.3 * times) + 900 + 200 * np.sin(100 * np.pi * times)
    )
    assert usual_amplitude(wave.reshape(1, 5, RATE), RATE) == pytest.approx(3, rel=0.01)


def test_a_slip_of_the_gain_stands_out_from_people_who_differ():
    sizes = {f"s{n}": 1e-5 * size for n, size in enumerate([0.4, 0.8, 1, 1.5, 3])}
    facts = {name: {"amplitudes": {"eeg": size}} for name, size in sizes.items()}
    assert differences(facts) == []
    (line,) = differences(facts | {"odd": {"amplitudes": {"eeg": 1e-4}}, "old": {}})
    assert "in odd (10 times)" in line


@pytest.mark.parametrize(("kind", "unit", "size"), [("eeg", "uV", 1e-6), ("mag", "fT", 1e-15)])
def test_numbers_saved_in_the_wrong_unit(tmp_path, kind, unit, size):
    raw = mne.io.RawArray(X.copy(), mne.create_info(NAMES, RATE, kind), verbose="error")
    raw.save(path := tmp_path / "a_raw.fif", verbose="error")
    with pytest.raises(EigenrhythmError, match=f"too large.*preprocess.units: {{{kind}: "):
        cleaned(path)
    right = cleaned(raw.apply_function(lambda x: size * x)).signal
    found = cleaned(path, units={kind: unit}).signal
    np.testing.assert_allclose(found.data / size, right.data / size, atol=1e-4)
