"""Make the timing model and the ideal TOAs that a pulsar's data sets start from."""

from psrefract.ensemble.datasets.ideal import write_ideal_pair
from psrefract.study.case import Case
from psrefract.study.observations import with_keys_for_flags
from psrefract.workflow.job import Job, running, speaking_of

snakemake: Job

with running(snakemake), speaking_of(snakemake.wildcards.pulsar, with_keys_for_flags):
    case = Case(snakemake.params.settings).changed(pulsar=snakemake.params.paths)
    write_ideal_pair(case, snakemake.output.ideal)
