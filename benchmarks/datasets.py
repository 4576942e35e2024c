"""Time the target datasets on one core, for arrays of several sizes.

Each has 25 pulsars over 15 years. The times include Snakemake's own, and only the first realisation
pays for PINT. It needs the ephemeris DE421 in astropy's cache, or a network.
"""

import argparse
import time
from typing import Any

import numpy as np
from scaling import DEFAULT, KOLMOGOROV, run

from psrefract.delays.engines import ENGINES
from psrefract.study.injection import injection_at
from psrefract.study.load import case_of, combine
from psrefract.units import GHZ

PULSARS, CHANNELS, REALISATIONS = 25, (0.8, 1.1, 1.4, 2.4), 3


def array_of(toas: int, engine: str) -> dict[str, Any]:
    """Pulsars all over the sky for 15 years, with red noise, jitter and a background."""
    random = np.random.default_rng(0)
    pulsars = {
        f"P{number}": {
            "ecliptic_longitude_deg": random.uniform(0, 360),
            "ecliptic_latitude_deg": float(np.degrees(np.arcsin(random.uniform(-1, 1)))),
            "scintillation_bandwidth_mhz": 10 ** random.uniform(-1.5, 1.5),
        }
        for number in range(PULSARS)
    }
    shared = {"distance_kpc": 1.5, "effective_velocity_km_s": 50, "dm_pc_cm3": 30}
    return {
        "pulsars": pulsars,
        "pulsar_defaults": shared
        | {"frequencies_ghz": list(CHANNELS), "red_noise": {"amplitude": 1e-14, "gamma": 3}},
        "media": KOLMOGOROV,
        "observing": {"epochs": toas // (PULSARS * len(CHANNELS)), "span_yr": 15},
        "noise": {"jitter_ns": 50},
        "delays": {"engine": engine},
        "datasets": {"realisations": REALISATIONS, "background": {"amplitude": 2e-15}},
    }


def arrays(engine: str) -> None:
    """Whole runs. The first realisation bears all that is done only once."""
    print("TOAs, seconds for the first realisation and for each further one, and a job's most MB")
    for toas in (10_000, 20_000, 40_000):
        cost = run(array_of(toas, engine), "datasets", "--cores", "1")
        each = (cost.seconds - cost.rules["make_toas_ideal"] / 1000) / REALISATIONS
        first = cost.seconds - (REALISATIONS - 1) * cost.rules["delay_toas"] / 1000 / REALISATIONS
        print(f"{toas:8}{first:8.1f}{each:8.1f}{cost.job_megabytes:8}", flush=True)


def frequencies(engine: str) -> None:
    """The plasma's delays of TOAs that each have a frequency of their own, as real ones may."""
    study = {"pulsars": {"P": DEFAULT["pulsars"]["B1937+21"]}, "media": KOLMOGOROV}
    case = case_of(combine([study | {"delays": {"engine": engine}}]), "P", *KOLMOGOROV)
    random = np.random.default_rng(0)
    print("TOAs, and seconds")
    for toas in (0, 2_000, 8_000):  # the first only loads the engine
        places = random.uniform(55000, 60000, toas + 1), GHZ * random.uniform(0.7, 3, toas + 1)
        began = time.process_time()
        injection_at(case, 0, *places)
        if toas:
            print(f"{toas:8}{time.process_time() - began:8.1f}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (arrays, frequencies)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=list(parts), default="arrays")
    parser.add_argument("--engine", choices=list(ENGINES), default="paraboloid")
    arguments = parser.parse_args()
    parts[arguments.part](arguments.engine)
