"""The reference and the units, as a study decides them for all of its files."""

from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm import EigenrhythmError
from eigenrhythm.stages.cleaning.choices import choose
from eigenrhythm.stages.cleaning.reference import AVERAGE, BIPOLAR
from eigenrhythm.stages.inputs.unit_verdicts import Size, judge_together
from tests.helpers import cleaned
from tests.stages.inputs.files import NAMES, microvolts, traces, write_edf


def verdicts(files, chosen=None):
    """Each file is its numbers' amplitude, and the unit that it states."""
    sizes = {n: Size("eeg", size * (unit or 1), unit) for n, (size, unit) in enumerate(files)}
    found = judge_together(sizes, {"eeg": chosen} if chosen else {})
    return list(found.values()), [sizes[n].amplitude * each.factor for n, each in found.items()]


def test_a_wrong_unit_is_refused_until_it_is_named():
    files = [(8, 1e-6), (12, 1e-3), (10, 1e-6)]
    found = verdicts(files)[0]
    assert [bool(each.refusal) for each in found] == [False, True, False]
    assert "set preprocess.units: {eeg: uV}" in found[1].refusal
    assert verdicts(files, "uV")[1] == pytest.approx([8e-6, 12e-6, 10e-6])


@pytest.mark.parametrize("chosen", [None, "mV"])
def test_files_just_beyond_the_limit_stay_with_their_study(chosen):
    sizes = [2.9e-4, 3.6e-4, 4.3e-4, 4.5e-4, 5e-4]
    found, amplitudes = verdicts([(size, 1.0) for size in sizes], chosen)
    assert not any(each.refusal or each.warning for each in found)
    assert amplitudes == pytest.approx(sizes)


def test_files_without_a_unit_get_the_same_one():
    found = verdicts([(380, None), (420, None), (450, None)])[0]
    assert [each.factor for each in found] == pytest.approx([found[0].factor] * 3)
    assert all(each.warning and not each.refusal for each in found)


@pytest.mark.parametrize("others", [[], [(10, 1e-6), (8, 1e-6)]])
def test_a_wrong_gain_is_not_blamed_on_the_unit(others):
    refusal = verdicts([(450, 1e-6), *others])[0][0].refusal
    assert "check its gain" in refusal
    assert "nV" not in refusal
    assert verdicts([(450, 1e-6), *others], "uV")[1][0] == pytest.approx(450e-6)


FILES = st.tuples(
    st.floats(-8, 5).map(lambda exponent: 10**exponent), st.sampled_from([None, 1.0, 1e-3, 1e-6])
)


@given(st.lists(FILES, min_size=1, max_size=5))
def test_advice_never_makes_things_worse(files):
    found, amplitudes = verdicts(files)
    for advised in {each.advised for each in found} - {""}:
        if not any(f"{{eeg: {advised}}}" in each.refusal + each.warning for each in found):
            continue
        followed = verdicts(files, advised)
        for now, size, then, new_size in zip(found, amplitudes, *followed, strict=True):
            if not now.refusal:
                assert not then.refusal
                assert new_size == pytest.approx(size)
            elif now.advised == advised:
                assert not then.refusal


def test_a_few_channels_in_an_impossible_unit_cost_only_themselves(tmp_path):
    x = microvolts()

    def mislabelled(count):
        parts = traces(x[:count], NAMES[:count], unit="V") + traces(x[count:], NAMES[count:])
        return cleaned(write_edf(tmp_path / f"{count}.edf", parts))

    assert "impossible" in mislabelled(1).bad_channels[NAMES[0]]
    with pytest.raises(EigenrhythmError, match=r"state another unit.*preprocess.units"):
        mislabelled(len(NAMES) // 3)


def facts(reference, few=()):
    sizes = [asdict(Size("eeg", 1e-5, 1.0))]
    return {"reference": reference, "few_electrodes": list(few), "sizes": sizes}


@pytest.mark.parametrize(
    ("files", "averaged", "refused"),
    [
        ([facts("Cz"), facts("Cz"), facts(None)], False, []),
        ([facts("Cz"), facts(AVERAGE), {}], True, []),
        ([facts(BIPOLAR), facts(BIPOLAR)], False, []),
        ([facts(BIPOLAR), facts("Cz")], False, [0]),
        ([facts(BIPOLAR), facts(BIPOLAR), facts("Cz")], False, [2]),
        ([facts("Cz"), facts(AVERAGE), facts("one ear or mastoid for each side")], True, [2]),
        ([facts("Cz"), facts("Cz"), facts("Fpz", ["AF7", "AF8"])], False, [2]),
        ([facts("Cz", ["O1", "O2", "Pz"]), facts("Fpz", ["O1", "O2", "Pz"])], True, []),
    ],
)
def test_references_are_made_one_or_refused(files, averaged, refused):
    found = choose(dict(enumerate(files)), "auto", {})
    assert (found.average_reference, list(found.refusals)) == (averaged, refused)
    assert not choose(dict(enumerate(files)), False, {}).refusals
