"""A step's checksum covers all of our code that it runs, and no other method's."""

import ast
import shutil
from pathlib import Path

import pytest

import eigenrhythm
from eigenrhythm.pipeline import code
from eigenrhythm.study.parts import PARTS
from eigenrhythm.study.plan import STEPS
from eigenrhythm.study.step_code import step_files

PACKAGE = Path(eigenrhythm.__file__).resolve().parent


def covered(step):
    return set(map(Path, step_files(STEPS[step], PARTS, of_the_group=True)))


def named(step):
    return {f"{file.parent.name}/{file.name}" for file in covered(step)}


def test_shared_code_tables_and_templates_are_covered():
    assert {"core/passband.py", "formats/edf.py", "resources/channel_aliases.tsv"} <= named("clean")
    assert {"core/mvar.py", "core/tiles.py"} <= named("null")
    assert {"stats/linear.py", "workflow/columns.tsv"} <= named("questions")
    assert "resources/aal2_regions.tsv" in named("parcellation")
    assert "spectrum/plot.py" in named("spectrum") - named("welch")


def test_every_table_and_template_of_the_package_belongs_to_some_step():
    data = {
        file for ending in ("tsv", "html", "css", "js") for file in PACKAGE.rglob(f"*.{ending}")
    }
    assert not data - {file for step in STEPS for file in covered(step)}


@pytest.mark.parametrize("part", [p for p in PARTS if p.kind != "analysis"], ids=lambda p: p.name)
def test_no_step_is_repeated_for_another_method_or_for_the_report(part):
    for step in part.steps:
        others = {
            file
            for file in covered(step.name)
            for layer in ("methods", "analyses", "study", "cli")
            if file.is_relative_to(PACKAGE / layer) and not file.is_relative_to(part.folder.parent)
        }
        assert not others, step.name


def statements(body):
    for node in body:
        yield node
        for block in ("body", "orelse", "finalbody", "handlers", "cases"):
            yield from statements(getattr(node, block, []))


def test_reading_imports_as_text_finds_those_that_python_does():
    for file in PACKAGE.glob("*/**/*.py"):
        source, text = code._source(str(file)), file.read_text(encoding="utf-8")
        for node in statements(ast.parse(text).body):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, file
                if node.module.startswith("eigenrhythm") and node.module not in code._NOT_FOLLOWED:
                    for each in node.names:
                        options = map(code._file, (node.module, f"{node.module}.{each.name}"))
                        assert {*options} & {*source.imported, *source.plots}, (file, each.name)


def test_an_edit_changes_the_checksum_and_a_comment_does_not(tmp_path, monkeypatch):
    def checksum():
        for each in (code.code_checksum, code._file, code._source):
            each.cache_clear()
        return code.code_checksum("eigenrhythm.core.mvar")

    before, edited = checksum(), tmp_path / "eigenrhythm/core/errors.py"
    shutil.copytree(PACKAGE / "core", edited.parent, ignore=shutil.ignore_patterns("__pycache__"))
    with monkeypatch.context() as patch:
        patch.setattr(code, "_PACKAGES", str(tmp_path))
        edited.write_text(edited.read_text() + "\n# a remark\n")
        with_remark = checksum()
        edited.write_text(edited.read_text() + "LIMIT = 1\n")
        with_code = checksum()
    assert checksum() == before == with_remark != with_code
