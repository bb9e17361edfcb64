"""Opening a recording, whatever its format."""

import re
import warnings
from pathlib import Path

import mne

from eigenrhythm.core.bids import root_of
from eigenrhythm.core.errors import DataError, EigenrhythmError, EigenrhythmWarning, warn
from eigenrhythm.core.recording_files import KIT_ENDINGS, bti_files
from eigenrhythm.preprocess.formats import arrays, bids, delimited, fieldtrip, matlab, vendors

# These say nothing about the data.
_HARMLESS = re.compile(
    "naming conventions|Unable to map the following column|Did not find any events|"
    "participants.tsv|The unit for channel|Expected to find a single (events|electrodes)"
)
_TRUNCATED = re.compile("Invalid tag|tag.* missing|file might be corrupted")


def read_recording(path: Path, sfreq: float | None = None, preload: bool = True) -> mne.io.BaseRaw:
    """The reader's warnings are passed on. `sfreq` is for arrays, which may not have their own."""
    if path.is_file() and not path.stat().st_size:
        raise DataError(f"{path.name} is empty. Copy or export it again.")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            warnings.simplefilter("always", EigenrhythmWarning)
            raw = _open(path, sfreq)
            if any(_TRUNCATED.search(str(each.message)) for each in caught):
                raise vendors.truncated(path, "it ends within a block of data")
            vendors.mend(raw, path)
            if preload:
                raw.load_data(verbose="warning")
            else:
                raw.get_data(start=max(raw.n_times - 10, 0))  # shows whether the file is whole
    except (MemoryError, EigenrhythmError):
        raise
    except Exception as error:  # each of some thirty readers fails in its own way
        cause = " ".join(str(error).split()).rstrip(".")[:300] or type(error).__name__
        raise DataError(
            f"{path.name} could not be read ({cause}). Check that the file is whole, that its "
            "ending matches its format, and that any companion files lie beside it."
        ) from None
    _pass_on(caught)
    return raw


def _open(path: Path, sfreq: float | None) -> mne.io.BaseRaw:
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if root_of(path):
        return bids.read_bids(path)
    if bti_files(path):
        return vendors.read_bti(path)
    if ending in KIT_ENDINGS:
        return vendors.read_kit(path)
    match ending:
        case ".fif":
            return vendors.read_fif(path)
        case ".set":
            return vendors.read_eeglab(path)
        case ".mat":
            return _read_matlab(path, sfreq)
        case ".npy":
            return arrays.as_raw(arrays.from_numpy(path), path, sfreq)
        case ".nc":
            return arrays.as_raw(arrays.from_netcdf(path), path, sfreq)
        case ".csv" | ".tsv":
            return arrays.as_raw(delimited.from_text(path), path, sfreq)
    return mne.io.read_raw(path, verbose="warning")


def _read_matlab(path: Path, sfreq: float | None) -> mne.io.BaseRaw:
    variables = matlab.read_variables(path)
    structures = [each for each in variables.values() if fieldtrip.is_raw_structure(each)]
    if len(structures) == 1:
        return fieldtrip.read_fieldtrip(structures[0])
    return arrays.as_raw(arrays.from_matlab(variables, path), path, sfreq)


def _pass_on(caught: list[warnings.WarningMessage]) -> None:
    for category, message in dict.fromkeys((each.category, str(each.message)) for each in caught):
        if category is EigenrhythmWarning:
            warn(message)
        elif category is RuntimeWarning and not _HARMLESS.search(message):
            warn(f"The file reader warned: {' '.join(message.split())}")
