"""Hold the model and the commands to public pulsar-timing data.

python benchmarks/real_data.py {read,sky,dmx,inject,array} DATA_FOLDER

The folder has par/, tim/, epta/, uwl/ and dmx/, and the tables pulsars.csv, dm_structure.csv and
expected.json.

``read`` gives the weighted rms that each whole timing model leaves, before and after a refit. The
refit's chromatic random walks are left out of the latter. The Parkes par files were fitted to older
TOAs, and J1713+0747's has the other convention for KIN and KOM.

``sky`` compares NANOGrav's DM series with the mean of 200 Kolmogorov screens at the same epochs.
The real series keep the solar wind and any events. A pulsar with no distance is tried at three.

``dmx`` compares the 2-term DM of wideband TOAs, in windows of 6.5 days and refitted under DE421,
with NANOGrav's narrowband DMX.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from pint.toa import read_toa_file

from psrefract import PsrefractWarning, load_study, simulate
from psrefract.toas.par_tim.messages import hushed
from psrefract.units import DAY, DISPERSION, GHZ, NS, PC_PER_CM3

KEYS = {
    "ecliptic_lon_deg": "ecliptic_longitude_deg",
    "ecliptic_lat_deg": "ecliptic_latitude_deg",
    "distance_kpc": "distance_kpc",
    "scint_bandwidth_mhz": "scintillation_bandwidth_mhz",
    "scint_time_s": "scintillation_time_s",
}
KOLMOGOROV = {"kolmogorov": {"beta": "11/3", "outer_scale_au": 10000}}
REALISATIONS = 200


def pulsars_in(data: Path) -> pd.DataFrame:
    """The table of pulsars, with a study's keys as its columns."""
    return pd.read_csv(data / "pulsars.csv", index_col="name")[list(KEYS)].rename(columns=KEYS)


def said_by(*words: object) -> str:
    """Run psrefract, and give its notes and warnings."""
    command = [sys.executable, "-m", "psrefract", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stderr


def run(*words: object) -> float:
    """Run psrefract, and give the seconds that it took."""
    start = time.perf_counter()
    said_by(*words)
    return time.perf_counter() - start


def read(data: Path) -> None:
    """The count of TOAs and the rms that each timing model leaves, against the par file's own."""
    pairs = [(par, next(par.parent.glob("*.tim")), "DE440") for par in data.glob("epta/*/*.par")]
    pairs += [(par, par.with_suffix(".tim"), "DE440") for par in data.glob("uwl/*.par")]
    pairs += [(next(data.glob("par/J1713*wb*")), next(data.glob("tim/J1713*")), "DE421")]
    for par, tim, ephemeris in sorted(pairs):
        with tempfile.TemporaryDirectory() as out:
            said = said_by("mitigate", par, tim, "--refit", "--ephemeris", ephemeris, "--out", out)
        stated = re.findall(r"^(?:NTOA|TRES) +\S+", par.read_text(), re.MULTILINE)
        found = re.findall(r"has (\d+ TOAs), on which .* rms of (.*)\.", said)
        print(par.relative_to(data), *" ".join(stated).split(), *found[0], flush=True)


def sky(data: Path) -> None:
    """The DM structure function that scintillation predicts, against the one that was measured."""
    print("pulsar, distance: for each lag, measured/predicted (16th-84th percentile of the model)")
    pulsars = pulsars_in(data)
    for name, rows in pd.read_csv(data / "dm_structure.csv").groupby("pulsar", sort=False):
        mjds = np.loadtxt(data / rows["source"].iloc[0], usecols=0)
        pulsar = pulsars.loc[[name]].to_dict("records")[0]
        known = pulsar["distance_kpc"]
        for distance in [3, 6, 12] if np.isnan(known) else [known]:
            settings = pulsar | {"distance_kpc": distance, "mjds": mjds, "frequencies_ghz": [1.4]}
            simulated = structure_functions(str(name), settings, rows["lag_days"].tolist())
            mean = simulated.mean(axis=0)
            low, high = np.percentile(simulated, [16, 84], axis=0) / mean
            cells = zip(rows["lag_days"], rows["d_dm_pc2_cm6"] / mean, low, high, strict=True)
            text = "; ".join("{} d {:.2f} ({:.2f}-{:.2f})".format(*cell) for cell in cells)
            print(f"{name}, {distance:g} kpc: {text}", flush=True)


def structure_functions(name: str, pulsar: dict[Any, Any], lags: list[float]) -> Any:
    """Each realisation's mean square DM difference, over pairs 0.75 to 1.25 lags apart."""
    study = load_study({"pulsars": {name: pulsar}, "media": KOLMOGOROV, "models": {"1_term": []}})
    functions = []
    for realisation in range(REALISATIONS):
        rows = simulate(study, name, "kolmogorov", realisation)
        dm = rows["dm_ns"].to_numpy() * NS * (1.4 * GHZ) ** 2 / DISPERSION / PC_PER_CM3
        apart = np.subtract.outer(rows["mjd"].to_numpy(), rows["mjd"].to_numpy())
        squares = np.subtract.outer(dm, dm) ** 2
        functions.append([squares[abs(apart / lag - 1) <= 0.25].mean() for lag in lags])
    return np.array(functions)


def dmx(data: Path) -> None:
    """The 2-term DM from wideband TOAs, against the published series from narrowband ones."""
    for name in ("B1937+21", "J1643-1224", "J1713+0747"):
        stem = f"{name}_NANOGrav_12yv4"
        files = data / "par" / f"{stem}.wb.gls.par", data / "tim" / f"{stem}.wb.tim"
        with tempfile.TemporaryDirectory() as out:
            run(
                "mitigate",
                *files,
                "--window-days=6.5",
                "--ephemeris=DE421",
                "--refit",
                "--out",
                out,
            )
            fits = pd.read_csv(Path(out, "t_inf.csv")).query("model == '2_term'")
        _, published, _, first, last = np.loadtxt(data / "dmx" / f"{stem}.dmx", usecols=range(5)).T
        for weighting, rows in fits.groupby("weighting"):
            mjds = rows["mjd"].to_numpy()[:, None]
            ours, theirs = np.nonzero((first <= mjds) & (mjds <= last))
            x, y = published[theirs], rows["dm_pc_cm3"].to_numpy()[ours]
            print(
                f"{name}, {weighting}: {len(x)} epochs, correlation {np.corrcoef(x, y)[0, 1]:.4f}, "
                f"slope {np.polyfit(x, y, 1)[0]:.3f}, rms {x.std():.1e} published and "
                f"{(y - x).std():.1e} of the difference"
            )


def inject(data: Path) -> None:
    """Inject into each tim file with each engine, and have PINT read the delays back."""
    for name in json.loads((data / "expected.json").read_text())["tim"]:
        tim = data / "tim" / name
        for engine in ("paraboloid", "image"):
            with tempfile.TemporaryDirectory() as out:
                study = Path(out, "study.yaml")
                study.write_text(f"delays: {{engine: {engine}, include_bary: false}}")
                seconds = run("inject", study, "--pulsar", "B1937+21", "--tim", tim, "--out", out)
                delays = pd.read_csv(Path(out, "injected.csv"))["delay_ns"]
                with hushed():
                    before, after = (read_toa_file(p)[0] for p in (tim, Path(out, "injected.tim")))
            pairs = zip(before, after, strict=True)
            days = [(b.mjd.jd1 - a.mjd.jd1) + (b.mjd.jd2 - a.mjd.jd2) for a, b in pairs]
            worst = np.abs(np.array(days) * DAY / NS - delays).max()
            print(f"{name}, {engine}: {len(days)} TOAs, {seconds:.0f} s, off by {worst:.3f} ns")


def array(data: Path) -> None:
    """Run every pulsar that has all its values, as one study."""
    settings = {
        "realisations": 4,
        "pulsars": "pulsars.csv",
        "pulsar_defaults": {"frequencies_ghz": {"start": 0.7, "stop": 3.1, "count": 12}},
        "media": KOLMOGOROV,
        "observing": {"epochs": 130},
        "joint": {"training_realisations": 10},
    }
    with tempfile.TemporaryDirectory() as out:
        pulsars_in(data).dropna().to_csv(Path(out, "pulsars.csv"))
        Path(out, "study.yaml").write_text(yaml.safe_dump(settings))
        seconds = run("run", Path(out, "study.yaml"), "summary", "--directory", out, "--cores", 1)
        summary = pd.read_csv(Path(out, "results", "summary.csv"))
    rms = summary.pivot(index="pulsar", columns=["model", "weighting"], values="rms_ns_median")
    print(rms[[("2_term", "formal"), ("2_term", "ism"), ("joint", "covariance")]].round(1))
    print(f"{len(rms)} pulsars in {seconds:.0f} s; {rms.isna().to_numpy().sum()} values missing")


if __name__ == "__main__":
    checks = {check.__name__: check for check in (read, sky, dmx, inject, array)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", PsrefractWarning)
    checks[arguments.check](arguments.data)
