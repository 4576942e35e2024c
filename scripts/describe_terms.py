"""Work out the statistics of a block's delay terms."""

from psrefract.ensemble.stages.term_statistics import write_term_statistics
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    case = Case(snakemake.params.settings)
    write_term_statistics(case, snakemake.input.delays, snakemake.output.statistics)
