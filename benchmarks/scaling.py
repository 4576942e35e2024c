"""Run the workflow at several sizes, and report its CPU time and its jobs' memory."""

import argparse
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import yaml

import psrefract

DEFAULT = psrefract.load_study().settings


class Cost(NamedTuple):
    """Of one run: the CPU seconds of all its processes, and each rule's largest job in MB."""

    seconds: float
    megabytes: dict[str, int]


def run(
    *targets: str,
    realisations: int,
    per_job: int,
    epochs: int = 500,
    channels: int = 12,
    **more: Any,
) -> Cost:
    """Run B1937+21 behind a Kolmogorov medium."""
    band = {"frequencies_ghz": {"start": 0.7, "stop": 3.1, "count": channels}}
    study = {
        "realisations": realisations,
        "realisations_per_job": per_job,
        "pulsars": {"B1937+21": DEFAULT["pulsars"]["B1937+21"] | band},
        "media": {"kolmogorov": DEFAULT["media"]["kolmogorov"]},
        "observing": {"epochs": epochs},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(yaml.safe_dump(study | more))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-m", "psrefract", "run", "study.yaml", *targets]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        peaks: dict[str, int] = {}
        for log in Path(folder, "logs").rglob("*.log"):
            if peak := re.search(r"Peak memory: (\d+)", log.read_text()):
                rule = log.relative_to(Path(folder, "logs")).parts[0].removesuffix(".log")
                peaks[rule] = max(peaks.get(rule, 0), int(peak[1]))
    return Cost(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peaks)


def growth() -> None:
    """Ten times the work. The cost of starting the same jobs is measured, and taken off."""
    one_job: dict[str, Any] = {"per_job": 10_000, "joint": {"enabled": False}}
    start_up = min(run("summary", realisations=2, epochs=3, **one_job).seconds for _ in range(2))
    base = run("summary", realisations=100, **one_job).seconds
    print(f"100 realisations: {base:.1f} s, of which {start_up:.1f} s is start-up", flush=True)
    for key, value in {"realisations": 1000, "epochs": 5000, "channels": 120}.items():
        seconds = run("summary", **{"realisations": 100, key: value} | one_job).seconds
        ratio = (seconds - start_up) / (base - start_up)
        print(
            f"10 × {key}: {seconds / base:.1f} × in all, {ratio:.1f} × without start-up", flush=True
        )


def overhead() -> None:
    """The share of work in 2,000 realisations, against the same jobs with next to nothing to do."""
    seconds = run("summary", realisations=2000, per_job=250).seconds
    start_up = run("summary", realisations=8, per_job=1, epochs=3).seconds
    print(f"2,000 realisations, 250 to a job: {seconds:.0f} s, {1 - start_up / seconds:.0%} work")


def memory() -> None:
    """Each rule's peak at 10,000 realisations."""
    cost = run("summary", "figures", "strategy", realisations=10_000, per_job=500, keep_rows=False)
    peaks = sorted(cost.megabytes.items(), key=lambda item: -item[1])
    print(
        f"10,000 realisations: {cost.seconds:.0f} s; peak MB:",
        ", ".join(f"{r} {mb}" for r, mb in peaks),
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (growth, overhead, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    only = parser.parse_args().only
    run("delays", realisations=2, per_job=2, epochs=3)  # fills the cache of compiled kernels
    for name in [only] if only else parts:
        parts[name]()
