"""Score the engines against wave optics on the screens of one trial."""

from psrefract.ensemble.wave_optics.scores import write_trial
from psrefract.ensemble.wave_optics.trials import Trial
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_trial(
        Trial(**snakemake.params.trial), snakemake.params.engine_settings, **snakemake.output
    )
