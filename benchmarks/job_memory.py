"""The memory that each rule's processes use together on a node, beside what the rule asks for.

    tests/cluster/one-node-slurm python benchmarks/job_memory.py STUDY [TARGET ...]

Slurm's jobs must run on this machine. A job's use is the sum of its processes' peaks, which counts
a shared library once for each, as Slurm's own sampling does. The kernels' cache starts empty.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

#: Snakemake runs a copy of each script, under a name that ends with the script's own.
SCRIPT = re.compile(r"\.snakemake/scripts/\w+\.(\w+)\.py")


def peak_mb(process: psutil.Process) -> float:
    """The most that a process has held, in Slurm's megabytes."""
    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(peak[1]) / 1024 if peak else 0


def running_jobs() -> Iterator[tuple[str, float, float, int]]:
    """Each job's present script, the memory of that and of all its processes, and its request."""
    for batch in psutil.process_iter(["name"]):
        with suppress(psutil.Error, OSError, KeyError):  # a process may be ending
            if batch.info["name"] == "slurm_script":
                tree = [batch, *batch.children(recursive=True)]
                asked = int(batch.environ()["SLURM_MEM_PER_NODE"])
                for process in tree:
                    if script := SCRIPT.search(" ".join(process.cmdline())):
                        log = Path(f"/proc/{batch.pid}/fd/1").readlink().parent
                        pulsar = f" {log.name}" * (script[1] == "fit_observation")
                        yield script[1] + pulsar, peak_mb(process), sum(map(peak_mb, tree)), asked


def main(study: str, *targets: str) -> None:
    """Run a study with each step as a job of its own, and print each script's worst case."""
    worst: dict[str, tuple[float, float, float, int]] = defaultdict(lambda: (0, 0, 0, 0))
    with tempfile.TemporaryDirectory() as folder:
        grouped = "draw_screens compute_delays describe_terms tune_weights mitigate"
        apart = [f"{rule}={rule}" for rule in [*grouped.split(), "train_joint", "fit_processes"]]
        words = [sys.executable, "-m", "psrefract", "run", study, "--groups", *apart]
        words += ["--directory", folder, "--profile", "slurm", "--retries", "0", "--jobs", "1"]
        words += ["--slurm-init-seconds-before-status-checks", "1", *targets]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        with subprocess.Popen(words, env=environment, stdout=subprocess.DEVNULL) as run:
            while run.poll() is None:
                for script, own, used, asked in running_jobs():
                    worst[script] = max(worst[script], (used / asked, own, used, asked))
                time.sleep(0.1)
    print("| script | itself (MB) | all its processes (MB) | request (MB) | share |")
    print("|---|---|---|---|---|")
    for script, (share, own, used, asked) in worst.items():
        print(f"| `{script}` | {own:.0f} | {used:.0f} | {asked} | {share:.0%} |")
    sys.exit(run.returncode)


if __name__ == "__main__":
    main(*sys.argv[1:])
