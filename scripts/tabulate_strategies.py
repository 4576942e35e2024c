"""Write the strategy tables and the advice."""

from psrefract.ensemble.strategy.tables import write_noise, write_strategy
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    picks, output = snakemake.input.picks, snakemake.output
    write_strategy(picks, snakemake.input.scores, output.strategy, output.advice, output.choices)
    write_noise(picks, output.models, output.spectra)
