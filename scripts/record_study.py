"""Write the study with every default filled in."""

from psrefract.files.atomic import write_text
from psrefract.study.describe import describe
from psrefract.study.load import Study
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_text(snakemake.output[0], describe(Study(snakemake.params.settings)))
