"""Hold ``psrefract fit`` to simulations whose truth is known.

python benchmarks/fit_simulated.py {screens,null,band,hard,large} [COUNT]
"""

import argparse
import resource
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from made_up_pulsars import (
    KOLMOGOROV,
    SQUARE_LAW,
    behind_a_screen,
    with_band_noise,
    with_gusts,
    with_no_screen,
)

import psrefract
from psrefract.cli.main import main
from psrefract.estimators.series.statistics import Sampling

BANDWIDTH = "scintillation_bandwidth_mhz"
LENS = {"peak_dm_pc_cm3": 3e-3, "size_au": 1, "mjd": 60900}
#: The intervals' floor and the rule for a detection were set on earlier simulations than these.
FIRST, FIRST_NULL = 100, 1000


def postfit_error(rows: pd.DataFrame) -> float:
    """What a timing model leaves of a t_∞ whose truth is zero, in ns."""
    series = rows["t_inf_ns"].to_numpy()[None]
    return float(Sampling(rows["mjd"].to_numpy(), 1).postfit(series).std())


def errors_of(table: pd.DataFrame, result: psrefract.Fit) -> dict[str, float]:
    """The post-fit error of each model, and of the 2-term fit with ISM weights."""
    errors = {str(name): postfit_error(rows) for name, rows in result.t_inf.groupby("model")}
    two_term = psrefract.mitigate(table).query("model == '2_term' and weighting == 'ism'")
    return errors | {"recommended": errors[result.recommended], "2_term": postfit_error(two_term)}


def true_over_stated(result: psrefract.Fit) -> float:
    """The rms of the recommended t_∞ in units of its errors, where the truth is zero."""
    rows = result.t_inf[result.t_inf["model"] == result.recommended]
    return float(
        np.sqrt(
            np.mean(((rows["t_inf_ns"] - rows["t_inf_ns"].mean()) / rows["t_inf_error_ns"]) ** 2)
        )
    )


def screens(count: int) -> None:
    """The gain over the standard model, the screen that is found, and the honesty of the errors."""
    cases: dict[str, tuple[float, float, dict[str, Any]]] = {
        "Kolmogorov, 1 MHz": (1, 300, KOLMOGOROV),
        "Kolmogorov, 0.1 MHz": (0.1, 120, KOLMOGOROV),
        "square law, 1 MHz": (1, 300, SQUARE_LAW),
    }
    for name, (bandwidth, seconds, medium) in cases.items():
        rows = []
        for realisation in range(FIRST, FIRST + count):
            table = behind_a_screen(realisation, bandwidth, seconds, medium=medium)
            result = psrefract.fit(table)
            screen = result.screen.iloc[0]
            truths = {BANDWIDTH: bandwidth, "scintillation_time_s": seconds}
            truths["refractive_time_days"] = seconds * 1400 / bandwidth / 86400
            rows.append(
                errors_of(table, result)
                | {f"{key} / truth": screen[key] / truth for key, truth in truths.items()}
                | {
                    f"{key} covered": screen[f"{key}_low"] <= truth <= screen[f"{key}_high"]
                    for key, truth in truths.items()
                }
                | {"detected": screen["detected"], "flux correlation": screen["flux_correlation"]}
                | {"true / stated error": true_over_stated(result), "events": len(result.events)}
            )
        frame = pd.DataFrame(rows).astype(float)
        frame["recommended / standard"] = frame["recommended"] / frame["dm_chromatic"]
        print(name, frame.agg(["median", "mean", "min", "max"]).T.round(2), sep="\n", flush=True)


def null(count: int) -> None:
    """How often an event, a screen or decorrelation is found where there is none."""
    false = 0
    for seed in range(FIRST_NULL, FIRST_NULL + count):
        result = psrefract.fit(with_no_screen(seed))
        screen, gains = result.screen.iloc[0], -result.models.set_index("model")["deviance"]
        found = len(result.events), screen["detected"], screen["decorrelation_detected"]
        false += any(found)
        print(seed, *found, gains.round(1).tolist()[2:], flush=True)
    print(f"{false} of {count} show an event, a screen or decorrelation.")


def band(count: int) -> None:
    """The honesty of the errors under noise in one band, which no model describes."""
    results = [psrefract.fit(with_band_noise(seed)) for seed in range(FIRST, FIRST + count)]
    ratios = list(map(true_over_stated, results))
    print("true over stated error: least, median, most", np.percentile(ratios, [0, 50, 100]))
    print(f"{sum(each.screen['detected'].item() for each in results)} of {count} show a screen.")


def hard(count: int) -> None:
    """The recommended model's error over the 2-term ISM fit's, where joint mitigation fails."""
    cases: dict[str, Callable[[int], pd.DataFrame]] = {
        "square law": lambda n: behind_a_screen(n, medium=SQUARE_LAW),
        "gusty wind": lambda n: with_gusts(
            behind_a_screen(n, latitude_deg=3), np.random.default_rng(n)
        ),
        "strong lens": lambda n: behind_a_screen(n, medium=KOLMOGOROV | {"lenses": [LENS]}),
    }
    for name, make in cases.items():
        errors = pd.DataFrame(
            errors_of(table, psrefract.fit(table)) for table in map(make, range(count))
        )
        ratios = (errors["recommended"] / errors["2_term"]).round(2)
        print(f"{name}: median {ratios.median():.2f}, from {ratios.min()} to {ratios.max()}")
        print(errors.median().round().to_dict(), flush=True)


def large(_: int) -> None:
    """The command's time and memory for twenty years: 2,000 epochs and 5,000 cells."""
    random = np.random.default_rng(0)
    mjds = 53000 + 3.65 * (np.arange(2000) + random.uniform(0, 0.5, 2000))
    table = behind_a_screen(0, 0.1, 120, mjds=mjds.tolist(), frequencies_ghz=[0.8, 1.4, 2.3])
    table = table.drop(table.index[2::6])
    with tempfile.TemporaryDirectory() as out:
        table.to_csv(Path(out, "r.csv"))
        where = ["--ecliptic-longitude-deg", "302", "--ecliptic-latitude-deg", "42.3"]
        start = time.process_time()
        main(["fit", str(Path(out, "r.csv")), "--window-days", "0.5", *where, "--out", out])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"{len(table)} cells: {time.process_time() - start:.0f} s of processor time, {peak:.1f} GB"
    )


if __name__ == "__main__":
    checks = {check.__name__: check for check in (screens, null, band, hard, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("count", type=int, nargs="?", default=20, help="simulations of each case")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", psrefract.PsrefractWarning)
    checks[arguments.check](arguments.count)
