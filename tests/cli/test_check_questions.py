"""What check says of a study's questions."""

import pytest

from eigenrhythm.cli.main import main
from tests.helpers import eeg_raw, write_study

MAP, OTHER_MAP = "log(spectrum_map) ~ task", "spectrum_exponent_map ~ task"


@pytest.fixture
def checked(tmp_path, rng, capsys):
    def check(n_people, questions, **more):
        rows = []
        for index in range(2 * n_people):
            if not (path := tmp_path / f"{index}_raw.fif").exists():
                eeg_raw(rng, 10, 120).save(path, verbose="error")
            rows.append({"subject": index // 2, "task": "ab"[index % 2], "path": path.name})
        settings = {"space": "channels", "methods": ["spectrum"]}
        config = write_study(
            tmp_path, rows, statistics={"questions": questions}, **settings, **more
        )
        return main(["check", str(config)]), "".join(capsys.readouterr())

    return check


def test_a_test_that_cannot_be_significant_is_foreseen(checked):
    code, printed = checked(6, [MAP, OTHER_MAP])
    assert printed.count("cannot be significant: 6 participants and 32 draws") == 2
    assert (code, "No problem found" in printed, "may spoil" in printed) == (0, False, True)
    assert "only if other tests are too" in checked(6, [MAP, "spectrum_exponent ~ task"])[1]
    assert "significant" not in checked(6, [MAP])[1]


def test_every_invalid_question_is_named_beside_the_other_problems(checked):
    questions = ["spectrum_exponant ~ task", "spectrum_exponent ~ task +", MAP, f"{MAP} + age"]
    code, printed = checked(2, questions, preprocess={"sfreq": 200})
    for fault in ("mean spectrum_exponent", "was expected", "age is not a column", "120"):
        assert fault in printed.partition("problem(s)")[2]
    assert code == 1
