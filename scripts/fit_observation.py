"""Fit one pulsar of an array."""

from pathlib import Path

from psrefract.ensemble.array.fit import fit_observation
from psrefract.study.observations import with_keys_for_flags
from psrefract.workflow.job import Job, running, speaking_of

snakemake: Job

name = snakemake.wildcards.observation
with running(snakemake), speaking_of(name, with_keys_for_flags):
    observation = snakemake.params.paths | snakemake.params.options
    print(fit_observation(name, observation, Path(snakemake.output[0]).parent))
