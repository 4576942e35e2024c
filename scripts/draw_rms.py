"""Draw the spread of rms under each model."""

from psrefract.ensemble.figures.rms import draw_rms
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    draw_rms(snakemake.input.summary, snakemake.input.bounds, snakemake.output)
