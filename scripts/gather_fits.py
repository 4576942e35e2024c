"""Gather every pulsar's screen and warnings."""

from pathlib import Path

from psrefract.ensemble.array.gather import gather
from psrefract.workflow.array import said_by
from psrefract.workflow.job import Job, running

snakemake: Job

with running(snakemake):
    screens, out = {Path(path).parent.name: path for path in snakemake.input}, snakemake.output
    logs = {name: str(Path(snakemake.log[0]).parent / "fit" / f"{name}.log") for name in screens}
    gather(screens, said_by(logs), table=out.table, messages=out.messages, page=out.page)
