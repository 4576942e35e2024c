"""Run the workflow as a user does, and report its processor time, memory and disk space.

``default`` runs the paper's study by ``psrefract run`` and by plain ``snakemake``, here and in the
release, each time with no compiled kernels. The release's Snakemake costs more the longer a run
lasts, so a busier machine gives higher ratios.

``array`` runs 1,000 realisations of each of five pulsars through ``summary``, and keeps no rows.
They have 12 channels, 500 epochs, and scintillation bandwidths from 0.08 to 130 MHz.

``growth`` multiplies the realisations, the epochs or the channels by ten, less the start-up.

``slurm`` gives what one more block costs, without any wait in the queue. That is a difference
between runs, so it can move by half. It needs a cluster:
    tests/cluster/one-node-slurm python benchmarks/scaling.py slurm
"""

import argparse
import csv
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import yaml
from release import RELEASE, ROOT, unpacked_release

from psrefract.study.job_size import good_job_size
from psrefract.study.load import cases_of, combine

DEFAULT = combine([]).settings
KOLMOGOROV = {"kolmogorov": DEFAULT["media"]["kolmogorov"]}
ARRAY_PULSARS = 50
OUR_COMMAND = ("psrefract", "run", "study.yaml")
SNAKEMAKE = ("snakemake", "--configfile", "study.yaml", "--snakefile", "{source}/Snakefile")
#: A rule's time goes to the first part whose pattern its name matches.
PARTS = {
    "screens and delays": "draw_screens|compute_delays",
    "training, and compiling": "train_joint|fit_processes",
    "judging the claims": "judge_claims",
    "drawing the figures": "draw_.*",
    "fits, statistics and tables": ".*",
    "Snakemake, and between jobs": "",
}


@dataclass
class Cost:
    """What one run took."""

    #: Processor time, of all its processes, and by the clock.
    seconds: float = 0
    wall_seconds: float = 0
    #: Milliseconds by rule, and the largest process that ran any job, as the logs give them.
    rules: Counter[str] = field(default_factory=Counter)
    job_megabytes: int = 0
    #: The most that all its processes held together, and that its folder held.
    peak_megabytes: float = 0
    peak_disk_megabytes: float = 0
    #: The size of each file that it left, by its path.
    files: dict[str, int] = field(default_factory=dict)
    #: That column of its summary.
    median_rms: list[float] = field(default_factory=list)


def run(
    study: dict[str, Any],
    *words: str,
    source: Path = ROOT,
    command: Sequence[str] = OUR_COMMAND,
    **environment: str,
) -> Cost:
    """Run a study in a new folder, with the code in ``source``."""
    subprocess.run([sys.executable, "-m", "compileall", "-q", source / "src"], check=True)
    command = [sys.executable, "-m", *(word.format(source=source) for word in command), *words]
    path = [str(source / "src"), *filter(None, [environment.get("PYTHONPATH")])]
    environment = os.environ | environment | {"PYTHONPATH": os.pathsep.join(path)}
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryFile("w+") as said:
        folder, cost = Path(name), Cost()
        (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        before, began = children_seconds(), time.monotonic()
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=said, stderr=said)
        while process.poll() is None:
            with suppress(psutil.Error, FileNotFoundError):  # it ended, or moved, as we looked
                family = [process, *process.children(recursive=True)]
                memory = sum(member.memory_info().rss for member in family) / 1e6
                cost.peak_megabytes = max(cost.peak_megabytes, memory)
                disk = sum(sizes_in(folder / "results").values()) / 1e6
                cost.peak_disk_megabytes = max(cost.peak_disk_megabytes, disk)
            time.sleep(0.5)
        if process.returncode:
            said.seek(0)
            sys.exit(said.read())
        cost.seconds, cost.wall_seconds = children_seconds() - before, time.monotonic() - began
        cost.files = sizes_in(folder)
        with suppress(FileNotFoundError), (folder / "results/summary.csv").open() as summary:
            cost.median_rms = [float(row["rms_ns_median"]) for row in csv.DictReader(summary)]
        for log in (folder / "logs").rglob("*.log"):
            if used := re.search(r"CPU: (\S+) s to import, (\S+) s.* (\d+) MB", log.read_text()):
                rule = log.relative_to(folder).parts[1].removesuffix(".log")
                cost.rules[rule] += round(1000 * (float(used[1]) + float(used[2])))
                cost.job_megabytes = max(cost.job_megabytes, int(used[3]))
    return cost


def children_seconds() -> float:
    """The processor time of every process of ours that has ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def sizes_in(folder: Path) -> dict[str, int]:
    """The size of each file under a folder."""
    files = filter(Path.is_file, folder.rglob("*"))
    return {str(path.relative_to(folder)): path.stat().st_size for path in files}


def one_case(count: int, per_job: int, epochs: int = 500, channels: int = 12) -> dict[str, Any]:
    """B1937+21 behind a Kolmogorov medium."""
    band = {"frequencies_ghz": {"start": 0.7, "stop": 3.1, "count": channels}}
    return {
        "realisations": count,
        "realisations_per_job": per_job,
        "pulsars": {"B1937+21": DEFAULT["pulsars"]["B1937+21"] | band},
        "media": KOLMOGOROV,
        "observing": {"epochs": epochs},
    }


def default(options: argparse.Namespace) -> None:
    """The default study by each command, in the release and today, with no kernels compiled."""

    def once(source: Path, command: Sequence[str]) -> Cost:
        study, cores = {"seed": DEFAULT["seed"]}, options.cores or ["--cores", "2"]
        with tempfile.TemporaryDirectory() as cache:
            return run(study, *cores, source=source, command=command, NUMBA_CACHE_DIR=cache)

    with unpacked_release() as release:
        ways = list(product((release, ROOT), (OUR_COMMAND, SNAKEMAKE)))
        rounds = [[once(*way) for way in ways] for _ in range(options.repeats)]
    old, old_plain, new, new_plain = (
        min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)
    )

    def row(name: str, before: float, after: float) -> None:
        ratio = f"{before / after:8.2f}" if min(before, after) >= 0.1 else ""
        print(f"  {name:30}{before:8.1f}{after:8.1f}{ratio}")

    print(f"{'The default study, in seconds':32}{RELEASE:>8}{'today':>8}{'ratio':>8}")
    for part in PARTS:
        row(part, *(seconds_by_part(cost)[part] for cost in (old, new)))
    row("psrefract run", old.seconds, new.seconds)
    row("snakemake", old_plain.seconds, new_plain.seconds)
    row("psrefract run, by the clock", old.wall_seconds, new.wall_seconds)
    row("snakemake, by the clock", old_plain.wall_seconds, new_plain.wall_seconds)
    gaps = old_plain.seconds / old.seconds, new_plain.seconds / new.seconds
    print(f"  {'snakemake over psrefract run':30}{gaps[0]:8.2f}{gaps[1]:8.2f}")
    made = [{path for path in cost.files if path.startswith("results")} for cost in (old, new)]
    print(f"  {len(made[0])} and {len(made[1])} results; no longer made: {len(made[0] - made[1])}")
    change = np.abs(np.divide(new.median_rms, old.median_rms) - 1).max()
    print(f"  the largest relative change of a median rms in summary.csv: {change:.0e}")


def seconds_by_part(cost: Cost) -> dict[str, float]:
    """A run's processor time, shared out among ``PARTS``."""
    seconds = dict.fromkeys(PARTS, 0.0)
    for rule, milliseconds in cost.rules.items():
        part = next(name for name, rules in PARTS.items() if re.fullmatch(rules, rule))
        seconds[part] += milliseconds / 1000
    return seconds | {"Snakemake, and between jobs": cost.seconds - cost.rules.total() / 1000}


def array(options: argparse.Namespace) -> None:
    """Some of an array of made-up pulsars, spread evenly over its range of scattering."""
    random, count = np.random.default_rng(0), options.pulsars
    pulsars = {
        f"P{n}": {
            "distance_kpc": random.uniform(0.3, 4),
            "effective_velocity_km_s": random.uniform(20, 100),
            "ecliptic_longitude_deg": random.uniform(0, 360),
            "ecliptic_latitude_deg": random.uniform(-60, 60),
            "scintillation_bandwidth_mhz": 10 ** (4 * (n + 0.5) / count - 1.5),
            "frequencies_ghz": {"start": 0.7, "stop": 3.1, "count": 12},
        }
        for n in range(count)
    }
    for engine in options.engines:
        study = {"realisations": 1000, "keep_rows": False, "delays": {"engine": engine}}
        study |= {"pulsars": pulsars, "media": KOLMOGOROV}
        study["realisations_per_job"] = per_job = good_job_size(cases_of(combine([study])))
        cost = run(study, "summary", *options.cores)
        results = [size for path, size in cost.files.items() if path.startswith("results")]
        print(
            f"{count} pulsars × 1,000, {engine} engine, {per_job} to a job: {cost.seconds:.0f} s, "
            f"or {cost.seconds * ARRAY_PULSARS / count / 120:.0f} min for {ARRAY_PULSARS} on two "
            f"cores; {cost.wall_seconds:.0f} s by the clock\n"
            f"  memory: {cost.peak_megabytes:.0f} MB in all, {cost.job_megabytes} MB in a worker\n"
            f"  disk: {sum(results) / 1e6:.0f} MB left, {cost.peak_disk_megabytes:.0f} MB at most\n"
            f"  files: {len(results)} results, {len(cost.files)} with the logs and .snakemake\n"
            f"  ms by rule: {dict(cost.rules.most_common())}"
        )


def growth(options: argparse.Namespace) -> None:
    """Ten times the work. The cost of starting the same jobs is measured, and taken off."""

    def seconds(count: int = 100, **sizes: int) -> float:
        study = one_case(count, 10_000, **sizes) | {"joint": {"enabled": False}}
        return run(study, "summary", *options.cores).seconds

    start_up, base = min(seconds(2, epochs=3) for _ in range(2)), seconds()
    print(f"100 realisations: {base:.1f} s, of which {start_up:.1f} s is start-up")
    for key, value in {"count": 1000, "epochs": 5000, "channels": 120}.items():
        print(f"  10 × {key}: {(seconds(**{key: value}) - start_up) / (base - start_up):.1f} ×")


def slurm(options: argparse.Namespace) -> None:
    """What one more block costs, from studies of two and of four that have next to no work."""

    def submissions() -> int:
        """Slurm numbers its jobs in turn, and soon forgets all but the latest."""
        numbers = subprocess.check_output(["squeue", "--noheader", "--states=all", "--format=%A"])
        return max(map(int, numbers.split()), default=0)

    def batch_seconds() -> float:
        """Slurm's jobs are not our children, so each reports its own time as it ends."""
        return sum(map(float, report.read_text().split()))

    with unpacked_release() as release, tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "seconds")
        report.touch()
        Path(folder, "sitecustomize.py").write_text(
            "import atexit, os, time\n"
            "if 'SLURM_JOB_ID' in os.environ:\n"
            f"    file = open({str(report)!r}, 'a')\n"
            "    atexit.register(lambda: print(time.process_time(), file=file, flush=True))\n"
        )
        for name, source in ((RELEASE, release), ("today", ROOT)):
            totals = [(submissions(), batch_seconds())]
            run(one_case(1, 1, epochs=3), "delays", source=source)  # compiles the kernels
            for blocks in (2, 4):
                study = one_case(blocks, 1, epochs=3) | {"joint": {"enabled": False}}
                words = "--profile", "slurm", "--slurm-init-seconds-before-status-checks", "2"
                run(study, "summary", *words, "--jobs", "1", source=source, PYTHONPATH=folder)
                totals.append((submissions(), batch_seconds()))
            count, seconds = np.diff(totals, n=2, axis=0)[0] / 2
            print(f"A block on Slurm, {name}: {count:g} submissions, {seconds:.1f} s to start")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (default, array, growth, slurm)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)} (default: all but slurm)")
    parser.add_argument("--cores", default=[], type=lambda count: ["--cores", count])
    parser.add_argument("--repeats", type=int, default=1, help="of the default; the least counts")
    parser.add_argument("--pulsars", type=int, default=5, help="how many of the array to run")
    parser.add_argument("--engines", nargs="+", default=["paraboloid", "image"])
    arguments = parser.parse_args()
    for name in arguments.parts or list(parts)[:-1]:
        parts[name](arguments)
