"""Score every way to observe and correct one case."""

from psrefract.ensemble.strategy.survey import write_survey
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    case, count = Case(snakemake.params.settings), snakemake.params.realisations
    write_survey(case, count, **snakemake.input, **snakemake.output)
