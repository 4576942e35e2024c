"""Write the table about the delay terms."""

from psrefract.ensemble.stages.summary import write_term_summary
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_term_summary(snakemake.input.statistics, snakemake.output.summary)
