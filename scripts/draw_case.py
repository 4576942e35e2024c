"""Draw the figures of one pulsar behind one medium."""

from psrefract.ensemble.figures.case import CaseFiles, draw_case_figure
from psrefract.ensemble.figures.catalogue import by_figure
from psrefract.study.case import Case
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    case, files = Case(snakemake.params.settings), CaseFiles(**snakemake.input)
    for name, paths in by_figure(snakemake.output).items():
        draw_case_figure(name, case, files, paths)
