"""Work out and draw one case's strain sensitivity."""

from psrefract.ensemble.strategy.sensitivity import write_sensitivity
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    output = snakemake.output
    write_sensitivity(snakemake.input.picks, output.table, [output.pdf, output.png])
