"""Time the engines against each other on the default study: interleaved, on one core.

The paraboloid engine has three yardsticks:

- ``direct`` is a plain sum over every wave at every step, which is the tests' reference.
- ``grid`` is the paper's FFT method. A grid of over 1 GB is timed on a part, and scaled up.
- ``floor`` is one sine and one cosine for each wave and epoch. No engine can reach it, because
  each channel takes about four steps to find its own image.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import direct_sum
import numpy as np

import psrefract
from psrefract.delays import grid
from psrefract.delays.compiled import kernel
from psrefract.delays.field import FINE, Waves, cos_sin
from psrefract.delays.paraboloid import engine as paraboloid
from psrefract.delays.screens.grid import draw_grid
from psrefract.delays.terms import TERMS
from psrefract.study.case import Case
from psrefract.study.geometry import sight_line_of
from psrefract.study.load import cases_of
from psrefract.study.medium import screen_of, spectrum_of
from psrefract.units import NS, Floats

#: The slow methods run on every so many realisations.
IMAGE_EVERY, GRID_EVERY = 10, 34
#: A grid larger than this is timed on a part of it.
LARGEST_GRID_BYTES = 1e9
STUDY, IMAGE_STUDY = psrefract.load_study(), psrefract.load_study({"delays": {"engine": "image"}})


@kernel
def one_sine_and_cosine_each(waves: Waves, positions: Floats) -> float:
    """The least that any sum over waves must do."""
    total = 0.0
    for epoch in range(len(positions)):
        x, y = positions[epoch, 0], positions[epoch, 1]
        for k in range(len(waves.kx)):
            cosine, sine = cos_sin(waves.kx[k] * x + waves.ky[k] * y + waves.phase[k], FINE)
            total += cosine + sine
    return total


def measure(case: Case) -> dict[str, float]:
    """Print one case's line, and give each method's median seconds for a realisation."""
    names = case.pulsar["name"], case.medium["name"]
    track = sight_line_of(case).track(case.mjds)
    setting = track, case.scattering, case.frequencies
    strip = grid.strip_for(*setting)
    rows_kept = min(
        strip.shape[0], 2 ** int(np.log2(strip.shape[0] * LARGEST_GRID_BYTES / strip.nbytes))
    )
    part = replace(strip, shape=(rows_kept, strip.shape[1]))
    seconds, worst = defaultdict[str, list[float]](list), 0.0

    @contextmanager
    def timing(method: str, scale: float = 1) -> Iterator[None]:
        start = time.process_time()
        yield
        seconds[method].append(scale * (time.process_time() - start))

    for n in range(case.settings["realisations"]):
        screen = screen_of(case, n)
        with timing("simulate"):
            rows = psrefract.simulate(STUDY, *names, n)
        with timing("direct"):
            plain = paraboloid.compute_delays(
                screen, *setting, max_gain=3, find_centres=direct_sum.find_centres
            )
        with timing("floor"):
            one_sine_and_cosine_each(Waves.of(screen), track.positions)
        errors = [
            np.abs(rows[f"{term}_ns"] - getattr(plain, term).ravel() / NS).max() for term in TERMS
        ]
        worst = max(worst, *errors)
        if n % IMAGE_EVERY == 0:
            with timing("image"):
                psrefract.simulate(IMAGE_STUDY, *names, n)
        if n % GRID_EVERY == 0:
            with timing("grid", strip.nbytes / part.nbytes):
                drawn = draw_grid(spectrum_of(case), part, np.random.default_rng(n))
                grid.delays_through(drawn, *setting, max_gain=3)

    median = {method: float(np.median(times)) for method, times in seconds.items()}
    steps = direct_sum.find_centres(screen, track.positions, case.channels).evaluations.sum()
    cost = median["direct"] / (steps * len(screen.amplitudes)) / NS
    print(
        f"{', '.join(names)}: {ratios(median)}\n"
        f"    simulate {1e3 * median['simulate']:.1f} ms; "
        f"direct {1e3 * median['direct']:.0f} ms, or "
        f"{cost:.2f} ns for each wave, point and step; largest difference {worst:.1e} ns\n"
        f"    grid {median['grid']:.1f} s, in {strip.nbytes / 1e9:.1f} GB"
        + ("" if part == strip else f" (extrapolated from {part.nbytes / strip.nbytes:.0%} of it)"),
        flush=True,
    )
    return median


def ratios(seconds: dict[str, float]) -> str:
    """The ratios that the targets are stated in."""
    pairs = [
        ("direct", "simulate"),
        ("grid", "simulate"),
        ("image", "simulate"),
        ("simulate", "floor"),
    ]
    return ", ".join(
        f"{top}/{bottom} {seconds[top] / seconds[bottom]:.1f}" for top, bottom in pairs
    )


if __name__ == "__main__":
    medians = [measure(case) for case in cases_of(STUDY)]
    print(
        "whole study:", ratios({method: sum(m[method] for m in medians) for method in medians[0]})
    )
