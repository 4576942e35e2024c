"""Tabulate the size of each term in each data set."""

from psrefract.ensemble.datasets.gather import tabulate_datasets
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    tabulate_datasets(snakemake.input.truths, snakemake.params.labels, snakemake.output.table)
