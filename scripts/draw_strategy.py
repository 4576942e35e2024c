"""Draw one case's bands, split of time and error budget."""

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.strategy.figures import draw_strategy
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    look = look_of(snakemake.params.study)
    draw_strategy(snakemake.input.scores, snakemake.input.picks, snakemake.output, look)
