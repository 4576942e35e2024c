"""Whether enterprise_extensions' optimal statistic recovers the background of our data sets.

python benchmarks/array_search_recovery.py FOLDER [REALISATIONS]
"""

import argparse
import json
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pint.logging
import yaml
from array_search_common import hellings_downs
from enterprise.pulsar import Pulsar
from enterprise_extensions.frequentist.optimal_statistic import OptimalStatistic

import psrefract
from psrefract.ensemble.datasets.ideal import ideal_pair
from psrefract.ensemble.datasets.truth import truth_of
from psrefract.study.load import case_of
from psrefract.units import Floats

pint.logging.setup("ERROR")


def load(folder: Path, name: str) -> Any:
    """A pair of files as enterprise reads them, in the tim file's order."""
    par, tim = (str(folder / f"{name}.{ending}") for ending in ("par", "tim"))
    return Pulsar(par, tim, timing_package="pint", sort=False)


def study_of(count: int) -> dict[str, Any]:
    """Pulsars at random on the sky, with jitter. Every third has red noise as well."""
    random = np.random.default_rng(0)
    pulsars = {
        f"P{number:02}": {
            "ecliptic_longitude_deg": random.uniform(0, 360),
            "ecliptic_latitude_deg": float(np.degrees(np.arcsin(random.uniform(-1, 1)))),
            **({} if number % 3 else {"red_noise": {"amplitude": 5e-15, "gamma": 2}}),
        }
        for number in range(count)
    }
    return {
        "pulsars": pulsars,
        "pulsar_defaults": {
            "distance_kpc": 1,
            "effective_velocity_km_s": 30,
            "scintillation_bandwidth_mhz": 30,
            "frequencies_ghz": [0.8, 1.4],
        },
        "media": {"kolmogorov": {"beta": "11/3", "outer_scale_au": 10000}},
        "models": {"2_term": [2]},
        "realisations": 2,
        "observing": {"epochs": 100, "span_yr": 15, "start_mjd": 54000, "toa_error_ns": 100},
        "noise": {"jitter_ns": 50},
        "datasets": {"background": {"amplitude": 2.4e-15}},
    }


def recovered(folder: Path, count: int, realisations: int, edges_deg: Floats) -> pd.DataFrame:
    """Over the twins' realisations: A², and the correlation in bins of angle, beside the truth.

    enterprise reads the files of realisation 0. The others differ only in their residuals, so those
    come straight from the code that the target calls.
    """
    settings = study_of(count)
    (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    command = [sys.executable, "-m", "psrefract", "run", "study.yaml", "datasets", "--cores", "1"]
    subprocess.run(command, cwd=folder, check=True)
    first, study = folder / "results/datasets/kolmogorov/0", psrefract.load_study(settings)
    noise = json.loads((first / "noise.json").read_text())
    pulsars = [load(first / "no_ism", name) for name in settings["pulsars"]]
    cases = [case_of(study, name, "kolmogorov") for name in settings["pulsars"]]
    ideals, square = (
        list(map(ideal_pair, cases)),
        settings["datasets"]["background"]["amplitude"] ** 2,
    )

    found = []
    for realisation in range(realisations):
        for pulsar, case, ideal in zip(pulsars, cases, ideals, strict=True):
            terms = truth_of(case, ideal, realisation)
            residuals = terms["background"] + terms["red"] + terms["white"]
            if realisation == 0:  # PINT takes off a mean
                np.testing.assert_allclose(np.diff(pulsar.residuals - residuals), 0, atol=2e-9)
            pulsar._residuals = residuals
        statistic = OptimalStatistic(pulsars, False, gamma_common=13 / 3, noisedict=noise)
        angles, products, sigmas, amplitude, _ = statistic.compute_os(noise)
        bins = np.digitize(np.degrees(angles), edges_deg) == np.arange(1, len(edges_deg))[:, None]
        means = bins * sigmas**-2 / (bins @ sigmas**-2)[:, None]
        found.append(np.append(amplitude, means @ products) / square)
    labels = [f"{a:.0f} to {b:.0f} degrees" for a, b in pairwise(edges_deg)]
    columns = {
        "injected": np.append(1, means @ hellings_downs(angles)),
        "recovered": np.mean(found, axis=0),
        "error": np.std(found, axis=0, ddof=1) / np.sqrt(realisations),
    }
    return pd.DataFrame(columns, index=["squared amplitude", *labels])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("realisations", type=int, nargs="?", default=100)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    print(recovered(arguments.folder, 25, arguments.realisations, np.linspace(0, 180, 7)).round(3))
