"""Set tables out as a page for the report."""

from psrefract.files.pages import write_page
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    write_page(snakemake.input, snakemake.output[0])
