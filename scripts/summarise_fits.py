"""Write the tables about the fits."""

from psrefract.ensemble.stages.summary import (
    write_bounds,
    write_processes,
    write_summary,
    write_weights,
)
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_summary(snakemake.input.statistics, snakemake.output.summary)
    write_weights(snakemake.input.weights, snakemake.output.weights)
    write_bounds(snakemake.input.bounds, snakemake.output.bounds)
    write_processes(snakemake.input.processes, snakemake.output.processes)
