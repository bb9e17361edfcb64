"""Brain rhythms in MEG and EEG, without fixed bands.

The names in `__all__` are the public Python interface. Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eigenrhythm.core.errors import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.version import __version__

if TYPE_CHECKING:
    from eigenrhythm.methods.connectivity.estimator import Connectivity
    from eigenrhythm.methods.gp.estimator import GPDecomposition
    from eigenrhythm.methods.hmm.estimator import HMMMAR
    from eigenrhythm.methods.nmf.estimator import PowerNMF
    from eigenrhythm.methods.oca.estimator import OCA
    from eigenrhythm.methods.spectrum.estimator import Spectrum
    from eigenrhythm.methods.sse.estimator import SSE
    from eigenrhythm.methods.tfr.estimator import TimeFrequency
    from eigenrhythm.stats.ask import ask
    from eigenrhythm.study.load import load
    from eigenrhythm.study.module import read_config, snakefile

__all__ = [
    "HMMMAR",
    "OCA",
    "SSE",
    "Connectivity",
    "EigenrhythmError",
    "EigenrhythmWarning",
    "GPDecomposition",
    "PowerNMF",
    "Spectrum",
    "TimeFrequency",
    "__version__",
    "ask",
    "load",
    "read_config",
    "snakefile",
]

# Every workflow job starts a new process, so nothing heavy is imported before it is asked for.
_LAZY = {
    "Connectivity": "eigenrhythm.methods.connectivity.estimator",
    "GPDecomposition": "eigenrhythm.methods.gp.estimator",
    "HMMMAR": "eigenrhythm.methods.hmm.estimator",
    "ask": "eigenrhythm.stats.ask",
    "PowerNMF": "eigenrhythm.methods.nmf.estimator",
    "OCA": "eigenrhythm.methods.oca.estimator",
    "SSE": "eigenrhythm.methods.sse.estimator",
    "Spectrum": "eigenrhythm.methods.spectrum.estimator",
    "TimeFrequency": "eigenrhythm.methods.tfr.estimator",
    "load": "eigenrhythm.study.load",
    "read_config": "eigenrhythm.study.module",
    "snakefile": "eigenrhythm.study.module",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'eigenrhythm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
