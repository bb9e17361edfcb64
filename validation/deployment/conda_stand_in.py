"""Answers Snakemake as conda would, but makes a virtual environment of only the pip pins."""

import json
import subprocess
import sys
from pathlib import Path

import yaml

base, *words = sys.argv[1:]
if words[0] == "--version":
    print("conda 25.1.0")
elif words[0] == "info":
    print(json.dumps({"conda_prefix": base, "platform": "linux-64"}))
elif words[0] == "config":
    print(json.dumps({"get": {"channel_priority": "strict"}}))
elif words[0] != "clean":
    assert words[:2] == ["env", "create"], words
    file, prefix = (Path(words[words.index(flag) + 1]) for flag in ("--file", "--prefix"))
    pins = yaml.safe_load(file.read_text())["dependencies"][-1]["pip"]
    subprocess.run([sys.executable, "-m", "venv", prefix], check=True)
    subprocess.run([prefix / "bin/pip", "install", "--quiet", "--no-deps", *pins], check=True)
    subprocess.run([prefix / "bin/pip", "check"], check=True)
