"""Measure the paper's Table 1, and judge its claims."""

from psrefract.ensemble.paper.claims import gather, write_tables
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    cases = [Case(settings) for settings in snakemake.params.cases]
    write_tables(gather(cases, snakemake.params.realisations, snakemake.input), snakemake.output)
