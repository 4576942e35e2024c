"""Write the tables about the engines and wave optics."""

from psrefract.ensemble.wave_optics.scores import write_scores, write_series, write_summary
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_summary(snakemake.input.scores, snakemake.output.summary)
    write_scores(snakemake.input.scores, snakemake.output.scores)
    write_series(snakemake.input.series, snakemake.output.series)
