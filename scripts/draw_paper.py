"""Draw one of the paper's eight figures."""

from psrefract.ensemble.paper.figures import draw_paper_figure
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    number, cases = int(snakemake.wildcards.number), list(map(Case, snakemake.params.cases))
    draw_paper_figure(number, cases, snakemake.input.weights, snakemake.output)
