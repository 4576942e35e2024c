"""Test ``psrefract mitigate`` on simulated residuals, where the true t_∞ is known to be zero.

python benchmarks/simulated_residuals.py {weights,errors,cost}

``weights`` and ``errors`` take 10 realisations of each default case, without ``bary``. ``weights``
compares the ``ism`` weights, which know only the data, with weights that were tuned on the truth of
50 other realisations. ``errors`` has two kinds of data. One has 150 random epochs, with a fifth of
the TOAs missing. The other has narrowband TOAs from two receivers, 1 to 4 days apart.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from psrefract import load_study
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.files.reports import write_csv
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.mitigate.joint import fit_jointly
from psrefract.pulsar.per_epoch import fit_model
from psrefract.study.case import Case
from psrefract.study.injection import injection_at
from psrefract.study.load import cases_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of, training_totals
from psrefract.study.white_noise import noise_of
from psrefract.toas.residuals import COLUMNS, Residuals
from psrefract.units import MHZ, NS, US, Floats

CASES = cases_of(load_study({"delays": {"include_bary": False}}))
REALISATIONS = 10


def arrivals_of(case: Case, realisation: int) -> Floats:
    """Delays and noise, with shape (epochs, channels)."""
    noise = noise_of(case).draw(len(case.mjds), case.random("noise", realisation))
    return total_of(case, delays_through(case, screen_of(case, realisation))) + noise


def residuals_of(case: Case, realisation: int, missing: float = 0) -> Residuals:
    """A case's arrival times, less a random share of them."""
    arrivals = arrivals_of(case, realisation)
    kept = np.random.default_rng(realisation).random(arrivals.shape) >= missing
    epochs, channels = np.nonzero(kept)
    errors = noise_of(case).errors[channels]
    return Residuals(case.mjds[epochs], case.frequencies[channels], arrivals[kept], errors)


def two_receivers(case: Case, realisation: int) -> Residuals:
    """Narrowband TOAs in two bands, 1 to 4 days apart, with a tenth of the sessions lost."""
    random = np.random.default_rng(realisation)
    low = 60000 + np.cumsum(random.uniform(10, 30, 90))
    sessions = [(low, 724, 916), (low + random.uniform(1, 4, len(low)), 1156, 1876)]
    mjds, frequencies = [], []
    for dates, lowest, highest in sessions:
        for date in dates[random.random(len(dates)) > 0.1]:
            band = MHZ * np.linspace(lowest, highest, 40)
            # Scintillation leaves a different part of the band at each session.
            frequencies.append(band[random.random(len(band)) > 0.5])
            mjds.append(np.full(len(frequencies[-1]), date))
    places = np.concatenate(mjds), np.concatenate(frequencies)
    errors = 200 * NS * random.lognormal(0, 0.3, len(places[0]))
    delays = injection_at(case, realisation, *places).delays
    return Residuals(*places, delays + random.normal(0, errors), errors)


def uneven(case: Case, epochs: int, seed: int) -> Case:
    """The case at random dates over five years, at least a day apart."""
    days = np.random.default_rng(seed).choice(1826, epochs, replace=False)
    return case.changed(pulsar={"mjds": 60000.0 + np.sort(days)})


def weights() -> None:
    """The rms of t_∞ under weights from restricted maximum likelihood, and under tuned ones."""
    print("case, model: median rms in ns under formal, REML and tuned weights; REML/tuned")
    for case in CASES:
        errors = noise_of(case).errors
        delays = [np.cov(total, rowvar=False) for total in training_totals(case, 50)]
        covariances = np.array(delays) + np.diag(errors**2)
        data = [EpochGrid.of(residuals_of(case, n), 0.5) for n in range(REALISATIONS)]
        for name in ("2_term", "3_term"):
            exponents = case.settings["models"][name]
            ism = tune_ism_error(case.frequencies, exponents, errors, covariances)
            variances = errors**2 + ism.variances(case.frequencies)
            tuned = t_inf_weights(case.frequencies, exponents, variances)
            rms = [
                [fit.t_inf.std() for fit in fit_model(cells, name, exponents, ["formal", "ism"])]
                + [(cells.values @ tuned).std()]
                for cells in data
            ]
            formal, reml, best = np.median(rms, axis=0) / NS
            print(f"{label(case)}, {name}: {formal:.0f} {reml:.0f} {best:.0f}; {reml / best:.2f}")


def errors() -> None:
    """The rms of t_∞ and of t_∞ over its error, with uneven epochs and gaps."""
    print("case, data: rms in ns and rms of residual/error, for 2_term formal, ism, and joint")
    for case in CASES:
        samples = {
            "channels": [
                EpochGrid.of(residuals_of(uneven(case, 150, n), n, missing=0.2), 0.5)
                for n in range(REALISATIONS)
            ],
            "two receivers": [
                EpochGrid.of(two_receivers(case, n), 6.5) for n in range(REALISATIONS)
            ],
        }
        for name, data in samples.items():
            squares = [
                [
                    [fit.t_inf.var() / NS**2, np.mean(((fit.t_inf - mean) / fit.errors) ** 2)]
                    for fit in [*fit_model(c, "", [2], ["formal", "ism"]), *fit_jointly(c, case)]
                    for mean in [fit.t_inf.mean()]
                ]
                for c in data
            ]
            scores = (f"{rms:.0f} {ratio:.2f}" for rms, ratio in np.sqrt(np.mean(squares, axis=0)))
            print(f"{label(case)}, {name}: {'; '.join(scores)}", flush=True)


def cost() -> None:
    """The time and memory of the whole command, with a study, on 500 epochs of 16 channels."""
    band = {"frequencies_ghz": np.linspace(0.7, 3.1, 16)}
    residuals = residuals_of(uneven(CASES[0].changed(pulsar=band), 500, 0), 0)
    arrays = residuals.mjds, residuals.frequencies / MHZ, residuals.values / US
    rows = zip(*arrays, residuals.errors / US, strict=True)
    with tempfile.TemporaryDirectory() as folder:
        table, study = Path(folder, "residuals.csv"), Path(folder, "study.yaml")
        write_csv(table, (dict(zip(COLUMNS, map(str, row), strict=True)) for row in rows))
        for engine in ("paraboloid", "image"):
            study.write_text(yaml.safe_dump({"delays": {"engine": engine, "include_bary": False}}))
            words = [table, "--study", study, "--pulsar", "B1937+21", "--out", folder]
            start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
            command = [sys.executable, "-m", "psrefract", "mitigate", *map(str, words)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
            used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
            peak = after.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
            print(f"{engine}: {wall:.0f} s, {used:.0f} s of processor time, {peak:.2f} GB")


def label(case: Case) -> str:
    """The pulsar and the medium."""
    return f"{case.pulsar['name']} {case.medium['name']}"


if __name__ == "__main__":
    checks = {check.__name__: check for check in (weights, errors, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    checks[parser.parse_args().check]()
