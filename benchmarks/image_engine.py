"""Time the image engine against the release, and compare their delays: in turn, on one core.

The release is unpacked from the repository into a temporary folder, and runs in its own process.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import pickle
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from release import ROOT, unpacked_release

from psrefract import PsrefractWarning, load_study
from psrefract.delays.compiled import kernel
from psrefract.delays.image.nodes import EVEN_NODES, gaussian
from psrefract.delays.image.potential import HALF_SIZE
from psrefract.delays.image.tiling import REACH
from psrefract.delays.terms import TERMS
from psrefract.study.load import case_of
from psrefract.units import NS, Floats

#: On average, so many nodes send their rays to within the engine's reach of a sight line.
NODES_WITH_LIGHT = round(np.pi * (REACH * EVEN_NODES / (2 * HALF_SIZE)) ** 2)
WORKER = """
import pickle, sys, time, warnings
import psrefract
warnings.simplefilter("ignore", psrefract.PsrefractWarning)
while sys.stdin.buffer.peek():
    settings, *which = pickle.load(sys.stdin.buffer)
    study = psrefract.load_study(settings)
    start = time.process_time()
    rows = psrefract.simulate(study, *which)
    pickle.dump((time.process_time() - start, rows), sys.stdout.buffer)
    sys.stdout.flush()
"""
Simulator = Callable[[dict[str, Any], str, str, int], tuple[float, pd.DataFrame]]


@contextmanager
def simulator(checkout: Path) -> Iterator[Simulator]:
    """``psrefract.simulate`` from a checkout, giving its processor time as well as its rows."""
    with subprocess.Popen(
        [sys.executable, "-c", WORKER],
        env=os.environ | {"PYTHONPATH": str(checkout / "src")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as worker:

        def simulate(*arguments: Any) -> Any:
            assert worker.stdin
            assert worker.stdout
            pickle.dump(arguments, worker.stdin)
            worker.stdin.flush()
            return pickle.load(worker.stdout)

        yield simulate


def studies() -> dict[str, dict[str, Any]]:
    """The default study, and harder ones, in keys that the release knows."""
    defaults = load_study().settings
    examples = {
        name: load_study(ROOT / "config" / f"{name}.yaml").settings
        for name in ("lens", "anisotropy")
    }
    dates = np.sort(55000 + 6000 * np.random.default_rng(0).random(300) ** 2).tolist()
    changes = {"weak": {"frequencies_ghz": [5, 8, 12, 20, 30]}, "uneven": {"mjds": dates}}
    pulsar = defaults["pulsars"]["J1713+0747"]
    chosen: dict[str, dict[str, Any]] = (
        {"default": {}}
        | {
            name: {key: each[key] for key in ("pulsars", "media")}
            for name, each in examples.items()
        }
        | {name: {"pulsars": {"J1713+0747": pulsar | keys}} for name, keys in changes.items()}
    )
    return {name: each | {"delays": {"engine": "image"}} for name, each in chosen.items()}


@kernel
def one_exponential_each(squares: Floats, images: int) -> float:
    """The least that an integral over these nodes must do."""
    total = 0.0
    for image in range(images):
        for node in range(len(squares)):
            total += gaussian(squares[node] + 1e-6 * image)
    return total


def measure(
    old: Simulator, new: Simulator, settings: dict[str, Any], names: tuple[str, str], count: int
) -> Floats:
    """Print one case's line. Give the median seconds of the release, this code and the floor."""
    channels = case_of(load_study(settings), *names).channels
    allowed = np.maximum([1e-3 * channel.scattering_time / NS for channel in channels], 1e-3)
    columns = [f"{term}_ns" for term in (*TERMS, "total")]
    seconds, delay_error, flux_error = [], 0.0, 0.0
    for number in [0, *range(count)]:  # the first compiles
        (before, expected), (now, rows) = (
            old(settings, *names, number),
            new(settings, *names, number),
        )
        start = time.process_time()
        one_exponential_each(np.linspace(0, REACH**2, NODES_WITH_LIGHT), len(rows))
        seconds.append((before, now, time.process_time() - start))
        errors = np.abs(rows[columns].to_numpy() - expected[columns].to_numpy()).max(axis=1)
        delay_error = np.maximum(delay_error, (errors.reshape(-1, len(allowed)) / allowed).max())
        flux_error = np.maximum(flux_error, np.abs(rows.flux / expected.flux - 1).to_numpy().max())
    median: Floats = np.median(seconds[1:], axis=0)
    print(
        f"  {', '.join(names)}: {speeds(median)}\n    largest differences: delay {delay_error:.1%} "
        f"of the larger of 0.001 τ_d and 0.001 ns; flux {flux_error:.1e}",
        flush=True,
    )
    return median


def speeds(seconds: Floats) -> str:
    """The times of a realisation, and their ratios."""
    before, now, floor = 1e3 * seconds
    return (
        f"{before:.0f} ms in the release and {now:.0f} ms now, {before / now:.1f} times as fast; "
        f"{now / floor:.0f} times the floor of {floor:.1f} ms"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--realisations", type=int, default=20, help="of each default case")
    count = parser.parse_args().realisations
    warnings.simplefilter("ignore", PsrefractWarning)  # of weak scattering
    with unpacked_release() as release, simulator(release) as old, simulator(ROOT) as new:
        for name, settings in studies().items():
            print(name)
            study = load_study(settings).settings
            each = count if name == "default" else max(1, count // 4)
            medians = [
                measure(old, new, settings, (pulsar, medium), each)
                for pulsar in study["pulsars"]
                for medium in study["media"]
            ]
            print(f"  together: {speeds(np.sum(medians, axis=0))}")
