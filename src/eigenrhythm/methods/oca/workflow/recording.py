"""A recording's summary, and its figure."""

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.style import new_figure, save
from eigenrhythm.methods.oca.estimator import restore
from eigenrhythm.methods.oca.plot import FIGURE_SIZE, draw_fit
from eigenrhythm.methods.oca.settings import study_bands
from eigenrhythm.methods.oca.workflow import coupling_figure as coupling
from eigenrhythm.methods.oca.workflow.steps import summarise_oca
from eigenrhythm.pipeline.job import Job


def summarise_and_draw(job: Job) -> None:
    summarise_oca(job)
    oca, summary = restore(read_dataset(job.input.oca)), read_dataset(job.output.summary)
    (width, height), bands = FIGURE_SIZE, study_bands(job.settings["bands"])
    figure = new_figure(width, height + coupling.HEIGHT * coupling.has_coupling(summary))
    draw_fit(oca, summary["trace"].values, summary["measured_psd"], figure, bands)
    if coupling.has_coupling(summary):
        coupling.draw_coupling(figure, height + 0.2, summary, oca.oscillators_)
    save(figure, job.output.figure, svg=False)
