"""Draw the engines beside wave optics."""

from psrefract.ensemble.wave_optics.figures import draw_delays, draw_errors
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    draw_delays(snakemake.input.series, snakemake.output.delays)
    draw_errors(snakemake.input.summary, snakemake.output.errors)
