"""Draw one case's strain sensitivity."""

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.strategy.sensitivity_figure import draw_sensitivity
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    look = look_of(snakemake.params.study)
    draw_sensitivity(snakemake.input.table, snakemake.input.picks, snakemake.output, look)
