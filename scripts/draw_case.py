"""Draw the figures of one pulsar behind one medium."""

from psrefract.ensemble.figures.case import draw_case
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    draw_case(Case(snakemake.params.settings), snakemake.output, **snakemake.input)
