"""Learn a case's cross-spectrum, for joint mitigation."""

from psrefract.ensemble.stages.training import write_training
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_training(Case(snakemake.params.settings), snakemake.output.cross_spectrum)
