"""Hold ``psrefract fit`` to public pulsar-timing data.

python benchmarks/fit_real.py {sky,others,loop,speed} DATA_FOLDER [--keep FOLDER]

``sky`` fits the tables in residuals/, ``others`` fits the par, tim and feather files, and ``loop``
simulates the study that each fit of ``sky`` wrote. ``speed`` times the longest data sets beside
the release. ``--keep`` keeps the fits, and uses them again.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from made_up_pulsars import residuals_of
from release import ROOT, unpacked_release

import psrefract
from psrefract.estimators.grouping import group_epochs
from psrefract.estimators.series.scatter import scatter
from psrefract.units import Floats

LAGS, REALISATIONS = (30, 100, 300, 1000), 60
#: That of the reference fits, which the epochs of the loop's comparison must share.
WINDOW = 6.5


def fit(out: Path, *words: object, checkout: Path = ROOT) -> tuple[float, float]:
    """Run the command on one core, unless it has been run. Gives its processor seconds and MB."""
    if (out / "fit.png").exists():
        return 0, 0
    command = [sys.executable, "-m", "psrefract", "fit", *map(str, words), "--out", str(out)]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src"), "OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(command, stdout=said, stderr=said, env=environment)
        _, process.returncode, used = os.wait4(process.pid, 0)
        if process.returncode:
            said.seek(0)
            print(said.readlines()[-1])
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1e3


def show(out: Path, seconds: float) -> None:
    """Print what a fit found."""
    if (out / "fit.png").exists():
        print(f"\n{out.name}, in {seconds:.0f} s\n{(out / 'summary.txt').read_text()}", flush=True)


def table_runs(data: Path) -> dict[str, list[object]]:
    """The command's arguments for each table."""
    pulsars = pd.read_csv(data / "pulsars.csv", index_col="name").to_dict("index")
    return {
        table.stem: [
            *(table, "--window-days", WINDOW),
            *("--ecliptic-longitude-deg", pulsars[table.stem]["ecliptic_lon_deg"]),
            *("--ecliptic-latitude-deg", pulsars[table.stem]["ecliptic_lat_deg"]),
        ]
        for table in sorted(data.glob("residuals/*.csv"))
    }


def other_runs(data: Path) -> dict[str, list[object]]:
    """Those for EPTA's and Parkes' files, NANOGrav's wideband TOAs, and a feather file."""
    runs: dict[str, list[object]] = {path.stem: [path] for path in data.glob("feather/*.feather")}
    for par in sorted(data.glob("epta/*/*.par")):
        runs[f"epta_{par.stem}"] = [par, next(par.parent.glob("*.tim"))]
    for par in sorted(data.glob("uwl/*.par")):
        runs[f"parkes_{par.stem}"] = [par, par.with_suffix(".tim"), "--ephemeris=DE440"]
    for tim in sorted(data.glob("tim/*.wb.tim")):
        runs[tim.stem] = [data / "par" / f"{tim.stem}.gls.par", tim, "--ephemeris=DE421"]
    return runs


def fit_tables(data: Path, folder: Path) -> Iterator[tuple[Path, Path, float]]:
    """Each table, the folder of its fit, and the time that took."""
    for name, words in table_runs(data).items():
        yield Path(str(words[0])), folder / name, fit(folder / name, *words)[0]


def sky(data: Path, folder: Path) -> None:
    """The six NANOGrav pulsars, told nothing but their positions."""
    ratios = []
    for _, out, seconds in fit_tables(data, folder):
        show(out, seconds)
        models = pd.read_csv(out / "models.csv", index_col="model")
        scatters = models["scatter_ns"]
        ratios.append(scatters[models["recommended"]].item() / scatters["dm_chromatic"])
    print(f"recommended over standard: mean {np.mean(ratios):.3f}, largest {max(ratios):.3f}")


def others(data: Path, folder: Path) -> None:
    """The par, tim and feather files, with the window that the fit chooses."""
    for name, words in other_runs(data).items():
        show(folder / name, fit(folder / name, *words)[0])


def speed(data: Path, folder: Path) -> None:
    """The whole command on long data sets: the release's time and memory, and today's."""
    runs = table_runs(data) | other_runs(data)
    with unpacked_release() as release:
        for checkout in (release, ROOT):  # so that neither is timed while it compiles
            fit(folder / f"warm_{checkout == ROOT}", *runs["J1903+0327"], checkout=checkout)
        for name in ("B1937+21", "J1909-3744", "epta_J1857+0943", "epta_J1600-3053"):
            before, then = fit(folder / f"release_{name}", *runs[name], checkout=release)
            seconds, now = fit(folder / name, *runs[name])
            print(
                f"{name}: {before:.0f} s and {then:.0f} MB, against {seconds:.0f} s and {now:.0f} "
                f"MB today: {before / seconds:.2f} times as fast",
                flush=True,
            )


def loop(data: Path, folder: Path) -> None:
    """The real DM structure function and 2-term scatter, over those of the fitted study."""
    print(f"real/median at lags of {LAGS} d and for the scatter; * is beyond the 5 to 95% range")
    for table, out, _ in fit_tables(data, folder):
        study, toas = psrefract.load_study(out / "study.yaml"), psrefract.load_residuals(table)
        mjds = np.array(study.settings["pulsars"][study.pulsars[0]]["mjds"])
        real = two_term_statistics(toas, mjds, WINDOW)
        for kind, tables, window in (
            ("as it is", realisations_of(study), 0),
            ("on the real days", on_real_days(study, toas), WINDOW),
        ):
            simulated = [two_term_statistics(each, mjds, window) for each in tables]
            ratios = real / np.percentile(simulated, [50, 95, 5], axis=0)
            cells = (f"{ratio:.2f}" + "*" * (not low <= 1 <= high) for ratio, low, high in ratios.T)
            print(table.stem, kind, *cells, sep=" | ", flush=True)


def realisations_of(study: psrefract.Study) -> Iterator[pd.DataFrame]:
    """Simulated residuals of a study's one case."""
    (name,), (medium,) = study.pulsars, study.media
    return (residuals_of(psrefract.simulate(study, name, medium, n)) for n in range(REALISATIONS))


def on_real_days(study: psrefract.Study, toas: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The same, but with each channel observed only when it really was."""
    ((name, pulsar),) = study.settings["pulsars"].items()
    days = group_epochs(toas["mjd"].to_numpy(), 0.02)
    ghz = toas["frequency_mhz"].to_numpy()[:, None] / 1e3
    channels = np.abs(np.log(ghz / pulsar["frequencies_ghz"])).argmin(axis=1)
    rows = np.unique(days * len(pulsar["frequencies_ghz"]) + channels)
    mjds = toas["mjd"].groupby(days).mean().tolist()
    moved = psrefract.load_study(study.settings | {"pulsars": {name: pulsar | {"mjds": mjds}}})
    return (each.iloc[rows] for each in realisations_of(moved))


def two_term_statistics(residuals: pd.DataFrame, mjds: Floats, window: float) -> Floats:
    """A formal 2-term fit's mean square change of DM at each lag, and its scatter."""
    plain = psrefract.load_study(
        {"models": {"2_term": [2]}, "weightings": ["formal"], "joint": {"enabled": False}}
    )
    rows = psrefract.mitigate(residuals, window_days=window, study=plain, pulsar=plain.pulsars[0])
    rows = rows[np.abs(rows["mjd"].to_numpy()[:, None] - mjds).min(axis=1) < max(window / 2, 0.01)]
    dates, dms = rows["mjd"].to_numpy(), rows["dm_pc_cm3"].to_numpy()
    apart, squares = np.subtract.outer(dates, dates), np.subtract.outer(dms, dms) ** 2
    changes = [squares[np.abs(apart / lag - 1) <= 0.25].mean() for lag in LAGS]
    return np.array([*changes, scatter(dates, rows["t_inf_ns"].to_numpy())])


if __name__ == "__main__":
    checks = {check.__name__: check for check in (sky, others, loop, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", psrefract.PsrefractWarning)
    with tempfile.TemporaryDirectory() as scratch:
        checks[arguments.check](arguments.data, arguments.keep or Path(scratch))
