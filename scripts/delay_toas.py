"""Write one pulsar of one data set."""

from psrefract.ensemble.datasets.truth import write_pulsar
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running, speaking_of

snakemake: Job

with running(snakemake), speaking_of(snakemake.wildcards.pulsar, str):
    case, realisation = Case(snakemake.params.settings), snakemake.params.label["realisation"]
    write_pulsar(case, realisation, snakemake.input.ideal, **snakemake.output)
