"""Put a swept value's white noise on a block of the study's delays."""

from psrefract.ensemble.stages.delays import write_other_noise
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_other_noise(Case(snakemake.params.settings), **snakemake.input, **snakemake.output)
