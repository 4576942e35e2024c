"""Draw the spread of rms under each model."""

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.rms import draw_rms
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    look = look_of(snakemake.params.study)
    draw_rms(snakemake.input.summary, snakemake.input.bounds, snakemake.output, look)
