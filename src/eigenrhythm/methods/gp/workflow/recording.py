"""A recording's decomposition, and its figure."""

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.style import new_figure, save
from eigenrhythm.methods.gp import plot
from eigenrhythm.methods.gp.workflow.steps import decompose
from eigenrhythm.pipeline.job import Job


def decompose_and_draw(job: Job) -> None:
    decompose(job)
    fit, summary = read_dataset(job.output.fit), read_dataset(job.output.summary)
    figure = new_figure(*plot.figure_size(fit, summary))
    save(plot.draw_fit(fit, summary, figure), job.output.figure, svg=False)
