"""Draw what the low channels cost as the scattering grows."""

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.paper.sweep_figure import draw_sweep
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    draw_sweep(snakemake.input.sweep, snakemake.output, look_of(snakemake.params.study))
