"""Draw a block of screens."""

from psrefract.ensemble.stages.screens import write_screens
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    case = Case(snakemake.params.settings)
    write_screens(case, snakemake.params.realisations, snakemake.output.screens)
