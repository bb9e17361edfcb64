"""A small study that is edited at random, as users do, and must always equal a fresh run of it."""

import os
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from eigenrhythm.study.plan import STEPS
from tests.helpers import UNTOUCHED, command, noisy_eeg, write_study

DRAWING = [name for name in STEPS if "figure" in name or name in ("overview", "pages", "report")]
SETTINGS = {
    "seed": [0, 1],
    "bands": [{}, {"alpha": [8, 12]}],
    "preprocess": [UNTOUCHED, UNTOUCHED | {"highpass": 2}],
    "spectrum": [{}, {"fit_range": [3, 30]}, {"window_duration": 3}],
    "sse": [{"n_permutations": 99, "band": [2, 40], "order": order} for order in (6, 8)],
    "statistics": [{}, {"questions": ["age ~ 1"]}],
}


@dataclass
class EditedStudy:
    """Each edit is a method. It changes the files at once, and `write` then writes the tables."""

    folder: Path
    rng: np.random.Generator
    methods: list[str] = field(default_factory=lambda: ["spectrum"])
    keeps: bool = False
    people: list[int] = field(default_factory=lambda: [0, 1])
    excluded: set[int] = field(default_factory=set)
    chosen: dict[str, int] = field(default_factory=lambda: dict.fromkeys(SETTINGS, 0))
    ages: list[int] = field(default_factory=lambda: [20, 31, 45, 62])
    remark: int = 0

    def __post_init__(self):
        (self.folder / "data").mkdir(parents=True)
        for person in range(len(self.ages)):
            self._record(self._file(person))

    def _file(self, person=None):
        return self.folder / f"data/{self._anyone() if person is None else person}_raw.fif"

    def _anyone(self):
        return int(self.rng.choice(sorted(set(self.people) - self.excluded)))

    def _record(self, file):
        noisy_eeg(self.rng, self.rng.uniform(8, 12)).save(file, overwrite=True, verbose="error")

    def replace_by_an_older_file(self):
        self._record(file := self._file())
        os.utime(file, (1e9, 1e9))

    def edit_with_the_same_size_and_date(self):
        before = (file := self._file()).stat()
        self._record(file)
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert file.stat().st_size == before.st_size

    def swap_two_files(self):
        first = self._anyone()
        one, other = self._file(first), self._file((first + 1) % len(self.ages))
        spare = one.rename(self.folder / "spare")
        other.rename(one)
        spare.rename(other)

    def add_or_remove_a_person(self):
        absent = sorted(set(range(len(self.ages))) - set(self.people))
        if absent and (len(set(self.people) - self.excluded) < 3 or self.rng.random() < 0.5):
            self.people.append(int(self.rng.choice(absent)))
        elif len(set(self.people) - self.excluded) > 1:
            self.people.remove(self._anyone())

    def exclude_or_include(self):
        self.excluded = set() if self.excluded or len(self.people) < 2 else {self._anyone()}

    def change_a_setting(self):
        name = self.rng.choice(list(SETTINGS))
        self.chosen[name] = (self.chosen[name] + 1) % len(SETTINGS[name])

    def change_the_cleaning(self):
        self.chosen["preprocess"] ^= 1

    def change_the_methods(self):
        others = [
            each for each in (["sse"], ["spectrum"], ["sse", "spectrum"]) if each != self.methods
        ]
        self.methods = others[self.rng.integers(len(others))]

    def change_an_age(self):
        if not self.chosen["statistics"]:  # or nothing would read it
            self.chosen["statistics"] = 1
            self.run_to_the_tables()
        self.ages[self._anyone()] += 1

    def keep_or_drop_intermediates(self):
        self.keeps = not self.keeps

    def lose_the_records(self):
        shutil.rmtree(self.folder / "results/.snakemake", ignore_errors=True)

    def run_partly(self):
        step = "null" if self.methods[0] == "sse" else "welch"
        command("run", self.write(), "--cores", 1, "--until", step)

    def touch_a_file(self):
        self._file().touch()

    def copy_a_file_over_itself(self):
        file = self._file()
        Path(shutil.copy(file, self.folder / "spare")).replace(file)

    def rename_the_folder(self):
        self.folder = self.folder.rename(self.folder.with_name(f"{self.folder.name}x"))

    def change_an_unused_column(self):
        self.remark += 1

    def write(self):
        people = [
            f"{n}\t{age}\t{self.remark}" for n, age in enumerate(self.ages) if n in self.people
        ]
        (self.folder / "people.tsv").write_text("\n".join(["subject\tage\tremark", *people]) + "\n")
        rows = [
            {"subject": n, "path": f"data/{n}_raw.fif", "exclude": "moved" * (n in self.excluded)}
            for n in self.people
        ]
        return write_study(
            self.folder,
            rows,
            input={"participants": "people.tsv"},
            space="channels",
            methods=self.methods,
            keep_intermediates=self.keeps,
            group={"n_splits": 20},
            **{name: SETTINGS[name][index] for name, index in self.chosen.items()},
        )

    def run(self, *flags):
        return command("run", self.write(), "--cores", 1, *flags)

    def run_to_the_tables(self):
        """Snakemake stops at the first rule of --until, and --omit-from rules out two passes."""
        has_one_step = self.methods == ["spectrum"] and not self.chosen["statistics"]
        return self.run(*(("--until", "tables") if has_one_step else ("--omit-from", *DRAWING)))

    def tables(self):
        return _tables(self.folder)

    def fresh_tables(self):
        with tempfile.TemporaryDirectory() as temporary:
            copy = shutil.copytree(
                self.folder, f"{temporary}/study", ignore=shutil.ignore_patterns("results")
            )
            command("run", f"{copy}/config.yaml", "--cores", 1, "--omit-from", *DRAWING)
            return _tables(Path(copy))


HARMLESS = (
    EditedStudy.touch_a_file,
    EditedStudy.copy_a_file_over_itself,
    EditedStudy.rename_the_folder,
    EditedStudy.change_an_unused_column,
)
EDITS = (
    EditedStudy.replace_by_an_older_file,
    EditedStudy.edit_with_the_same_size_and_date,
    EditedStudy.swap_two_files,
    EditedStudy.add_or_remove_a_person,
    EditedStudy.exclude_or_include,
    EditedStudy.change_a_setting,
    EditedStudy.change_the_cleaning,
    EditedStudy.change_the_methods,
    EditedStudy.change_an_age,
    EditedStudy.keep_or_drop_intermediates,
    EditedStudy.lose_the_records,
    EditedStudy.run_partly,
)


def _tables(folder):
    found = {path.name: path.read_text() for path in folder.glob("results/group/*.tsv")}
    assert "phenotypes.tsv" in found
    return found


def edit_and_compare(study, edits):
    """A run follows each edit. It draws, which is slow, only where tables may have been left over,
    as only a whole run sets those aside."""
    study.run_to_the_tables()
    for edit in edits:
        print(edit.__name__)
        before = set(study.tables())
        edit(study)
        study.run_to_the_tables()
        if before - set(fresh := study.fresh_tables()):
            study.run()
        assert study.tables() == fresh
    for edit in HARMLESS:
        edit(study)
    assert "Nothing to be done" in study.run_to_the_tables()
