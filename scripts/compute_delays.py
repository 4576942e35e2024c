"""Compute the delays through a block of screens."""

from psrefract.ensemble.stages.delays import write_delays
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_delays(Case(snakemake.params.settings), **snakemake.input, **snakemake.output)
