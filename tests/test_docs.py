import re

import pytest

from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.methods import METHODS

PAGES = [workflow_root() / "README.md", *sorted((workflow_root() / "docs").glob("*.md"))]


@pytest.mark.parametrize("method", METHODS)
def test_each_methods_example_runs(method, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (workflow_root() / f"docs/{method}.md").read_text(encoding="utf-8")
    examples, names = re.findall(r"```python\n(.*?)```", page, re.S), {}
    assert examples
    for example in examples:
        exec(example, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
