"""Fit one pulsar of an array."""

from pathlib import Path

from psrefract.pulsar.fit.run import fit
from psrefract.study.observations import source_of, with_keys_for_flags
from psrefract.workflow.job import Job, running, speaking_of

snakemake: Job

name = snakemake.wildcards.observation
with running(snakemake), speaking_of(name, with_keys_for_flags):
    result = fit(source_of(snakemake.params.paths), **snakemake.params.options)
    result.write(Path(snakemake.output[0]).parent, name=name)
    print(result)
