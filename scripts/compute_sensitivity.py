"""Work out one case's strain sensitivity."""

from psrefract.ensemble.strategy.sensitivity import write_sensitivity
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_sensitivity(snakemake.input.picks, snakemake.output.table)
