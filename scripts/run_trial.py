"""Score the engines against wave optics on the screens of one trial."""

from psrefract.validation.scores import write_trial
from psrefract.validation.trials import Trial
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_trial(
        Trial(**snakemake.params.trial), snakemake.params.engine_settings, **snakemake.output
    )
