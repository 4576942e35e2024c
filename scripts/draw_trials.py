"""Draw the engines beside wave optics."""

from psrefract.ensemble.figures.catalogue import by_figure
from psrefract.ensemble.wave_optics.figures import draw_cuts, draw_errors
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    paths = by_figure(snakemake.output)
    draw_cuts(snakemake.input.series, paths["delays"], snakemake.params.study)
    draw_errors(snakemake.input.summary, paths["errors"], snakemake.params.study)
