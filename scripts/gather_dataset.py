"""Write a data set's truth and its noise dictionary."""

from psrefract.ensemble.datasets.gather import gather_dataset
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    parts = snakemake.input.truths, snakemake.input.noises
    gather_dataset(*parts, snakemake.params.label, **snakemake.output)
