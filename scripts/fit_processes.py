"""Fit each estimator to a case's training screens."""

from psrefract.ensemble.stages.assumptions import write_assumptions
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_assumptions(Case(snakemake.params.settings), **snakemake.input, **snakemake.output)
