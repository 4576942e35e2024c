"""Time the image engine against the release, and compare their delays: in turn, on one core.

The release is unpacked from the repository into a temporary folder, and runs in its own process.
The floor is the least conceivable work: one exponential for each node that holds light.

With --widths, it gives instead what a pulse's width costs, and how well the grid resolves it. The
grid's error is its rms difference from a grid three times as fine, as a share of the rms of all
the delays but ``dm``. That is for B1937+21 at 1.4 GHz, behind eight screens.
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
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from release import ROOT, unpacked_release

from psrefract import PsrefractWarning, load_study
from psrefract.delays.compiled import kernel
from psrefract.delays.engines import RESOLVED_BROADENING
from psrefract.delays.image.engine import compute_delays
from psrefract.delays.image.nodes import EVEN_NODES, gaussian
from psrefract.delays.image.potential import HALF_SIZE
from psrefract.delays.image.tiling import REACH
from psrefract.delays.terms import TERMS
from psrefract.study.case import Case
from psrefract.study.geometry import sight_line_of
from psrefract.study.load import case_of, cases_of
from psrefract.study.medium import screen_of
from psrefract.study.pulse import pulse_widths, scattering_times
from psrefract.study.realisation import delays_through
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


def seconds_with_widths(case: Case, count: int) -> Floats:
    """The engine's median seconds with no width, with 100 µs, and with the narrowest resolved."""
    unit = pulse_widths(case.changed(pulsar={"pulse_width_us": 1}))
    assert unit is not None
    narrowest = (scattering_times(case) / unit).max() / RESOLVED_BROADENING
    timed = [case, *(case.changed(pulsar={"pulse_width_us": us}) for us in (100, narrowest))]
    seconds = np.empty((1 + count, len(timed)))
    for row, column in np.ndindex(seconds.shape):
        screen, start = screen_of(case, row), time.process_time()
        delays_through(timed[column], screen)
        seconds[row, column] = time.process_time() - start
    median: Floats = np.median(seconds[1:], axis=0)  # the first compiles
    return median


def grid_error(case: Case, ratio: float, count: int) -> float:
    """At a τ_d/σ, the rms error against a grid three times as fine, over that of the refraction."""
    view = sight_line_of(case).track(case.mjds), case.scattering, case.frequencies
    widths, variances = scattering_times(case) / ratio, []
    for screen in (screen_of(case, number) for number in range(count)):
        coarse, fine = (
            compute_delays(screen, *view, pulse_widths=widths, refinement=n) for n in (1, 3)
        )
        true = fine.total(include_bary=False)
        variances.append([np.var(coarse.total(include_bary=False) - true), np.var(true - fine.dm)])
    return float(np.sqrt(np.divide(*np.mean(variances, axis=0))))


def measure_widths(count: int) -> None:
    """Print what a width costs in each study, and then the grid's error."""
    print("times as slow with a width of 100 µs, and with the narrowest that is resolved")
    for name, settings in studies().items():
        each = count if name == "default" else max(1, count // 4)
        seconds = np.array([seconds_with_widths(x, each) for x in cases_of(load_study(settings))])
        (plain, broad, narrow), worst = seconds.sum(axis=0), (seconds / seconds[:, :1]).max()
        print(f"  {name}: {broad / plain:.2f} and {narrow / plain:.2f}; in one case {worst:.2f}")
    print("the grid's error at 1.4 GHz, as a share of the rms of the delay less dm, by τ_d/σ")
    study = load_study({"delays": {"engine": "image"}, "observing": {"epochs": 100}})
    for medium, mhz in product(study.media, (0.014, 1)):
        keys = {"scintillation_bandwidth_mhz": mhz, "frequencies_ghz": [1.4]}
        case = case_of(study, "B1937+21", medium).changed(pulsar=keys)
        errors = (f"{grid_error(case, ratio, 8):.1%} at {ratio}" for ratio in (1, 3, 5, 10))
        print(f"  {medium}, {mhz} MHz: {', '.join(errors)}")


def measure_against_release(count: int) -> None:
    """Print each study's times and differences."""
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--realisations", type=int, default=20, help="of each default case")
    parser.add_argument("--widths", action="store_true", help="measure pulses with a width")
    options = parser.parse_args()
    warnings.simplefilter("ignore", PsrefractWarning)  # of weak scattering
    (measure_widths if options.widths else measure_against_release)(options.realisations)
