import ast
import subprocess
import sys
from pathlib import Path

import eigenrhythm
from eigenrhythm.study.methods import METHODS

LAYERS = [
    {"core"},
    {"preprocess", "sources", "simulate"},
    set(METHODS),
    {"group"},
    {"study"},
    {"cli", "report"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def test_imports_only_point_down_and_never_to_gpl_code():
    root = Path(eigenrhythm.__file__).parent
    for file in (file for name in LEVEL for file in (root / name).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                first, *rest = (getattr(node, "module", None) or node.names[0].name).split(".")
                assert first not in ("sails", "glhmm"), file
                if first == "eigenrhythm":
                    assert LEVEL[rest[0]] <= LEVEL[file.relative_to(root).parts[0]], file


def test_planning_a_study_imports_nothing_heavy():
    code = (
        "import sys, eigenrhythm.cli.launch; print({'numpy', 'mne', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
