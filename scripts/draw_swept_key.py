"""Draw what each correction leaves, against one key of a study's sweep."""

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.sweep.figure import draw_swept_key
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    key, guessed = snakemake.wildcards.key, snakemake.params.guessed
    look = look_of(snakemake.params.study)
    draw_swept_key(snakemake.input.table, key, guessed, snakemake.output, look)
