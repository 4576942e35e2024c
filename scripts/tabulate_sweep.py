"""Write the table over the values of a study's sweep."""

from psrefract.ensemble.sweep.table import write_sweep
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_sweep(snakemake.params.points, snakemake.input.statistics, snakemake.output[0])
