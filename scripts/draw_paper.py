"""Draw the paper's eight figures."""

from psrefract.ensemble.paper.figures import draw_figures
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    cases = [Case(settings) for settings in snakemake.params.cases]
    draw_figures(cases, snakemake.input.weights, snakemake.output)
