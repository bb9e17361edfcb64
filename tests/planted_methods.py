"""SSE, OCA and GP fitted to an array, and stored and compared as a study does it."""

from types import SimpleNamespace

import numpy as np

from eigenrhythm import OCA, SSE, GPDecomposition
from eigenrhythm.analyses.agreement.workflow.config import Agreement
from eigenrhythm.analyses.agreement.workflow.steps import match_rhythms
from eigenrhythm.core.band_limits import BANDS
from eigenrhythm.methods.oca.workflow.steps import summarise_oca
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.pipeline.signals import write_signal
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate.signals import oscillator
from eigenrhythm.study.parts import METHODS

RECORDING = {"name": "sub-a", "subject": "a", "session": "", "task": "", "run": ""}
WEIGHTS = np.array([1, -0.7, 0.4, 0.1, 0, 0, 0, 0])


def one_oscillator(rng, frequency, decay_time, sfreq, seconds, noise):
    n = round(seconds * sfreq)
    rhythm = oscillator(rng, frequency, decay_time, sfreq, (n,))
    return np.outer(WEIGHTS, rhythm) + noise * rng.standard_normal((len(WEIGHTS), n))


def store_fits(folder, data, sfreq):
    files = {name: str(folder / f"{name}.nc") for name in ("signal", "sse", "oca", "gp")}
    write_signal(Job(None, SimpleNamespace(**files), {}), as_signal(data, sfreq), {})
    SSE(n_permutations=19, alpha=0.05).fit(data, sfreq=sfreq).save(files["sse"])
    OCA(n_oscillators=1).fit(data, sfreq=sfreq).save(files["oca"])
    GPDecomposition(integrators=[1]).fit(data, sfreq=sfreq).save(files["gp"])
    inputs = SimpleNamespace(**files, mapped=files["signal"])
    summary = SimpleNamespace(summary=str(folder / "summary.nc"))
    summarise_oca(Job(inputs, summary, {"n_surrogates": 19}))


def agreement_job(folder):
    named = {
        "signals": "signal",
        "sse_fit": "sse",
        "oca_fit": "oca",
        "oca_summary": "summary",
        "gp_fit": "gp",
    }
    inputs = {key: [str(folder / f"{name}.nc")] for key, name in named.items()}
    outputs = {"rhythms": [str(folder / "rhythms.tsv")], "pairs": [str(folder / "agreement.tsv")]}
    settings = {"recordings": [RECORDING], "criteria": Agreement().model_dump(), "seed": 0}
    settings |= {"methods": ["sse", "oca", "gp"], "all_methods": METHODS}
    files = SimpleNamespace(**inputs), SimpleNamespace(**outputs)
    return Job(*files, settings | {"ranges": {"gp": [[6, 15]]}, "bands": BANDS})


def rhythms_of(job):
    match_rhythms(job)
    return read_table(job.output.rhythms[0])
