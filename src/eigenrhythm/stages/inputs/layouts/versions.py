"""A raw file and its cleaned copy are one recording, which their names or their samples show."""

import re
import zlib
from pathlib import Path

import numpy as np

from eigenrhythm.core.signal import Array

_RAW = "raw|orig(?:inal)?|unprocessed|source"
_LATER = (
    "(?:pre-?)?proc(?:essed|essing)?|prep|clean(?:ed)?|(?:un)?filt(?:ered)?|ica|pruned|derivatives?|"
    "epo(?:ch(?:s|ed))?|(?:re|down)sampled|re-?ref(?:erenced)?|interp(?:olated)?|t?sss|copy|"
    "export(?:ed)?|converted|corrected"
)
_STAGE = re.compile(rf"(?i)(?<![a-z])(?:desc-)?({_RAW}|{_LATER})([-_ ]?data)?(?![a-z])")
_LATER_FORMATS = (".set", ".fif", ".gz")

_SECONDS, _BAND, _LAGS = 20, (4, 20), 1024
_ALIKE = 0.35  # a correlation, which chance keeps under 0.25


def without_stage(path: Path) -> str:
    """Less its ending, and the words for how far it was processed."""
    text = path.with_name(path.name.removesuffix(".gz")).with_suffix("").as_posix()
    parts = (_STAGE.sub("", part).strip("-_ .") for part in text.split("/"))
    return "/".join(re.sub(r"([-_ ])[-_ ]+", r"\1", part) for part in parts if part)


def rawest_first(files: list[Path], folder: Path) -> list[Path]:
    def stage(file: Path) -> tuple[bool, bool, int]:
        words = [match[1] for match in _STAGE.finditer(file.relative_to(folder).as_posix())]
        is_later = any(re.fullmatch(f"(?i){_LATER}", word) for word in words)
        return is_later, file.suffix.lower() in _LATER_FORMATS, len(file.name)

    return sorted(files, key=stage)


def versions_by_name(files: list[Path], folder: Path) -> dict[Path, Path]:
    """Each later version, with the rawest."""
    first: dict[str, Path] = {}
    found = {
        file: first.setdefault(without_stage(file.relative_to(folder)), file)
        for file in rawest_first(files, folder)
    }
    return {file: rawest for file, rawest in found.items() if file != rawest}


def sketch(excerpt: Array, names: list[str], sfreq: float) -> Array:
    """The phases of a mixture of its channels, which outlast filters, a new rate and a new
    reference. Signs stand for the samples, so that a spike in two files is no likeness."""
    from scipy.signal import butter, sosfiltfilt

    bins = np.arange(_BAND[0] * _SECONDS, _BAND[1] * _SECONDS)
    if sfreq <= 2 * _BAND[1] or excerpt.shape[1] < 0.75 * _SECONDS * sfreq:
        return np.zeros(len(bins), complex)
    weights = np.array([zlib.crc32(name.lower().encode()) % 101 for name in names])
    mixture = (weights - weights.mean()) @ np.nan_to_num(excerpt)
    passed = sosfiltfilt(butter(2, _BAND, "bandpass", fs=sfreq, output="sos"), np.diff(mixture))
    spectrum = np.fft.rfft(np.sign(passed), round(_SECONDS * sfreq))[bins]
    return np.asarray(spectrum / np.maximum(np.abs(spectrum), 1e-12))


def versions_by_samples(sketches: list[Array]) -> dict[int, int]:
    """Each that repeats an earlier one, at any lag within their excerpts, with that one."""
    stack, found = np.array(sketches, np.complex64), {}
    for later in range(1, len(stack)):
        alike = np.abs(np.fft.fft(stack[:later] * stack[later].conj(), _LAGS)).max(axis=1)
        if len(matches := np.flatnonzero(alike > _ALIKE * stack.shape[1])):
            found[later] = int(matches[0])
    return found
