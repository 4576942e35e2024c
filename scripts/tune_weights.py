"""Tune a case's ISM weights."""

from psrefract.ensemble.stages.tuning import write_tuning
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    case, count = Case(snakemake.params.settings), snakemake.params.realisations
    write_tuning(case, snakemake.input.covariances, count, **snakemake.output)
