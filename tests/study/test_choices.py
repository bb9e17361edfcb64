"""A study's choices reach its jobs as settings, which change only when the choices do."""

import mne

from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from tests.helpers import eeg_raw, write_study


def test_a_new_person_changes_the_others_cleaning_only_with_the_choice(tmp_path, rng, monkeypatch):
    monkeypatch.chdir(tmp_path)
    raw = eeg_raw(rng, seconds=20)
    files = {
        "a": raw,
        "b": raw,
        "mean": raw.copy().set_eeg_reference(verbose="error"),
        "loud": mne.io.RawArray(45 * raw.get_data(), raw.info, verbose="error"),
    }
    for name, each in files.items():
        each.save(tmp_path / f"{name}_raw.fif", verbose="error")

    def planned(*names, looks=True):
        rows = [{"subject": name, "path": f"{name}_raw.fif"} for name in names]
        study = Study(load_config([write_study(tmp_path, rows, space="channels")]))
        study.choices.may_look = lambda: looks
        return {
            name: [
                study.settings(step, {key: f"sub-{name}/sub-{name}"})
                for step, key in (("decompose", "person"), ("clean", "recording"))
            ]
            for name in names
        }

    alone = planned("a")["a"]
    assert planned("a", "mean", looks=False)["a"] == alone
    assert not (tmp_path / "results").exists()
    more = planned("a", "b", "loud")
    assert more["a"] == alone
    assert "check its gain" in more["loud"][1]["cleaning"]["unit_verdicts"]["eeg"]["refusal"]
    mixed = planned("a", "b", "mean")
    assert [mixed[name][1]["cleaning"]["average_reference"] for name in mixed] == [True] * 3
    assert mixed["a"][0] == alone[0]
    assert planned("a", "b", "mean", looks=False) == mixed
