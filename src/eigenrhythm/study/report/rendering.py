"""Turning templates into pages that have every picture inside them."""

import base64
import io
import os
from collections.abc import Callable
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd
from PIL import Image

from eigenrhythm.core.band_limits import with_range
from eigenrhythm.core.version import FORMAT_VERSION, __version__
from eigenrhythm.figures.style import numbers_of
from eigenrhythm.pipeline.paths import PAGES
from eigenrhythm.pipeline.report import section
from eigenrhythm.pipeline.report.words import count
from eigenrhythm.study.parts import PARTS
from eigenrhythm.study.report.references import cited_in
from eigenrhythm.study.report.table_links import with_file_links

# How a page's pictures are stored, from the best: as they are, then WebP's quality and the scale.
Packing = tuple[int, float] | None
PACKINGS: tuple[Packing, ...] = (None, (90, 1), (70, 1), (60, 0.7), (50, 0.45))


def renderer(name: str, folder: Path, output: Path, packing: Packing = None) -> Callable[..., str]:
    """For pages that go in `folder`. Links are relative, so the output folder can be moved."""
    environment = jinja2.Environment(
        loader=_loader(),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def link(path: Path) -> str:
        return quote(Path(os.path.relpath(path, folder)).as_posix())

    environment.filters |= {
        "embedded": partial(_embedded, packing=packing),
        "pixels": _pixels,
        "number": _number,
        "shown": _shown,
        "counted": count,
        "with_range": with_range,
        "median": median,
        "page": lambda recording: link(page_path(output, recording)),
        "with_file_links": lambda page: with_file_links(str(page), output, link),
        "cited": cited_in,
        "in_output": lambda path: link(output / path),
        "downloads": lambda path: {kind: link(file) for kind, file in _files(path).items()},
    }
    environment.tests["textual"] = lambda column: not pd.api.types.is_numeric_dtype(column)
    environment.globals |= {"format_version": FORMAT_VERSION, "eigenrhythm_version": __version__}
    return environment.get_template(name).render


def _loader() -> jinja2.BaseLoader:
    """A part's section is included as <name>.html."""
    sections = {f"{p.name}.html": p.template.read_text(encoding="utf-8") for p in PARTS if p.report}
    folders = [Path(file).parent for file in (__file__, section.__file__)]
    return jinja2.ChoiceLoader([jinja2.FileSystemLoader(folders), jinja2.DictLoader(sections)])


def page_path(output: Path, recording: str) -> Path:
    return output / PAGES / f"{recording}.html"


def _files(figure: Path) -> dict[str, Path]:
    files = {"PNG": figure, "SVG": figure.with_suffix(".svg"), "numbers": numbers_of(figure)}
    return {kind: file for kind, file in files.items() if file.exists()}


def _embedded(path: Path, packing: Packing) -> str:
    kind, content = "png", path.read_bytes()
    if packing:
        quality, scale = packing
        with Image.open(path) as image:
            size = round(scale * image.width), round(scale * image.height)
            image.convert("RGB").resize(size).save(packed := io.BytesIO(), "webp", quality=quality)
        if packed.tell() < len(content):
            kind, content = "webp", packed.getvalue()
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _pixels(path: Path) -> tuple[int, int]:
    with Image.open(path) as image:
        return image.size


def _number(value: float, style: str = ".2f") -> str:
    return "n/a" if pd.isna(value) else format(value, style)


def _shown(value: Any) -> str:
    """A cell of any type."""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return _number(float(value), ".4g")
    return "n/a" if value is None or value is pd.NA else str(value)
