"""Fit a block's arrival times under every model and weighting."""

from psrefract.ensemble.stages.mitigation import write_mitigation
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_mitigation(Case(snakemake.params.settings), **snakemake.input, **snakemake.output)
