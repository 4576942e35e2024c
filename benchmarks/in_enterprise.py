"""Let enterprise judge the screen and the decorrelating process, on real pulsars' unbinned TOAs.

python benchmarks/in_enterprise.py {cost,judge} DATA_FOLDER
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from astropy import units
from astropy.coordinates import BarycentricMeanEcliptic, SkyCoord
from enterprise.signals import gp_bases, gp_signals, selections, signal_base, utils, white_signals
from enterprise.signals.parameter import Constant, Uniform
from scipy import linalg, optimize

import psrefract
from psrefract.estimators.likelihood.correction import told_apart
from psrefract.estimators.likelihood.sample import Places
from psrefract.estimators.likelihood.terms.power_law import CHROMATIC_HARMONICS
from psrefract.estimators.series.scatter import scatter
from psrefract.estimators.series.statistics import timing_terms
from psrefract.pulsar.enterprise import processes
from psrefract.pulsar.enterprise.library import process
from psrefract.pulsar.fit.analysis import analyse
from psrefract.pulsar.fit.noise_dictionary import noise_dictionary
from psrefract.pulsar.fit.options import FitOptions
from psrefract.pulsar.grid import EpochGrid
from psrefract.toas.load import load_data
from psrefract.toas.residuals import Pulsar, Residuals
from psrefract.units import DAY, MHZ, NS, Floats

KINDS = "dm_chromatic", "dm_screen", "dm_chromatic_decorrelating"
#: The least width of the decorrelating process that is tried.
NARROWEST = 0.25


def pulsar_of(toas: Residuals, design: Floats) -> Any:
    """What enterprise needs of a pulsar."""
    errors = toas.errors if toas.stated_errors is None else toas.stated_errors
    return SimpleNamespace(
        name=toas.pulsar.name,
        toas=toas.mjds * DAY,
        freqs=toas.frequencies / MHZ,
        residuals=toas.values,
        toaerrs=errors,
        backend_flags=toas.back_end_names,
        flags={},
        pos=direction_of(*(toas.pulsar.position or (0, 0))),
        Mmat=design,
    )


def direction_of(longitude: float, latitude: float) -> Floats:
    """The equatorial unit vector at an ecliptic position."""
    place = BarycentricMeanEcliptic(lon=longitude * units.rad, lat=latitude * units.rad)
    return np.array(SkyCoord(place).icrs.cartesian.xyz)


def constants_of(toas: Residuals) -> Floats:
    """DM, DM1, DM2, a steady wind, and for JUMPs and FD a cubic in ln ν for each system."""
    places = Places.of(toas.mjds, toas.frequencies, toas.pulsar.position)
    cubic = np.vander(np.log(places.power(1)), 4)
    own = [cubic * (toas.systems == system)[:, None] for system in np.unique(toas.systems)]
    dms = places.power(2)[:, None] * np.vander(toas.mjds - toas.mjds.mean(), 3, increasing=True)
    return np.column_stack([dms, places.wind, *own])


def model_of(kind: str, *, red: bool = True, harmonics: int = CHROMATIC_HARMONICS) -> Any:
    """A timing model, white and red noise, a DM process, and what else ``kind`` names."""
    by_backend = selections.Selection(selections.by_backend)

    def spectrum() -> Any:
        return utils.powerlaw(log10_A=Uniform(-20, -10), gamma=Uniform(0, 7))

    model = gp_signals.TimingModel(use_svd=red)
    model += white_signals.MeasurementNoise(Constant(), Constant(), selection=by_backend)
    model += gp_signals.EcorrBasisModel(Uniform(-10, -4), selection=by_backend, name="")
    if red:
        model += gp_signals.FourierBasisGP(spectrum(), components=30)
    basis = gp_bases.createfourierdesignmatrix_dm(nmodes=harmonics)
    model += gp_signals.BasisGP(spectrum(), basis, name="dm_gp")
    if kind == "dm":
        return model
    if kind == "dm_screen":
        return model + psrefract.enterprise_signal(Uniform(-4, 2), Uniform(0, 4))
    basis = gp_bases.createfourierdesignmatrix_chromatic(nmodes=harmonics, idx=Uniform(2.5, 10))
    model += gp_signals.BasisGP(spectrum(), basis, name="chrom_gp")
    if kind == "dm_chromatic":
        return model
    prior = signal_base.function(processes.decorrelating_prior)(
        log10_rms_ns=Uniform(0, 5),
        index=Uniform(1, 8),
        log10_time_days=Uniform(0, 3),
        log10_width=Uniform(np.log10(NARROWEST), np.log10(3)),
    )
    nodes = signal_base.function(processes.decorrelating_basis)(narrowest=NARROWEST)
    return model + process(prior, nodes, "decorrelating")


def array_of(model: Any, pulsar: Any, noise: dict[str, float]) -> Any:
    """An array of one pulsar, with its EFACs and EQUADs fixed."""
    array = signal_base.PTA([model(pulsar)])
    array.set_default_params(noise)
    return array


def pulsars(data: Path) -> Iterator[Residuals]:
    """The feather pulsar with its own timing model, and two tables with a stand-in for theirs."""
    yield load_data(next(data.glob("feather/*.feather"))).residuals.in_order()
    known = pd.read_csv(data / "pulsars.csv", index_col="name").to_dict("index")
    for name in ("J1643-1224", "J1600-3053"):
        toas = load_data(data / "residuals" / f"{name}.csv").residuals.in_order()
        longitude, latitude = (np.radians(known[name][f"ecliptic_{a}_deg"]) for a in ("lon", "lat"))
        yield replace(toas, pulsar=Pulsar(name, (longitude, latitude)))


def design_of(toas: Residuals) -> Floats:
    """Independent columns that span the timing model and the constants."""
    timing = timing_terms(toas.mjds / 365.25) if toas.design is None else toas.design
    columns = np.column_stack([timing, constants_of(toas)])
    basis: Floats = linalg.orth(columns / np.linalg.norm(columns, axis=0), rcond=1e-9)
    return basis


def cost(data: Path) -> None:
    """The time of one likelihood call, with every parameter of the processes new each time."""
    toas = next(pulsars(data))
    noise = {
        f"{toas.pulsar.name}_{s}_{k}": v
        for s in set(toas.systems)
        for k, v in (("efac", 1.0), ("log10_t2equad", -7))
    }
    random = np.random.default_rng(0)
    for harmonics, kind in product((30, 100), KINDS):
        array, times = (
            array_of(model_of(kind, harmonics=harmonics), pulsar_of(toas, design_of(toas)), noise),
            [],
        )
        lowest, highest = bounds_of(array).T
        for _ in range(12):
            start = time.process_time()
            array.get_lnlikelihood(
                lowest + (highest - lowest) * random.uniform(0.3, 0.6, len(lowest))
            )
            times.append(time.process_time() - start)
        print(f"{kind}, with {harmonics} harmonics: {1e3 * np.median(times):.0f} ms")


def bounds_of(array: Any) -> Floats:
    """The ends of each parameter's uniform prior."""
    return np.array([[p.prior._defaults[end] for end in ("pmin", "pmax")] for p in array.params])


def judge(data: Path) -> None:
    """The greatest likelihood of each model in enterprise, and its t_∞, beside those of the fit."""
    for toas in pulsars(data):
        start = time.process_time()
        analysis = analyse(toas, FitOptions(window_days=6.5, events=False))
        print(f"{toas.pulsar.name}: our models take {time.process_time() - start:.0f} s")
        for kind in KINDS:
            found = noise_dictionary(analysis, kind)
            noise = {f"{toas.pulsar.name}_{key}": value for key, value in found.items()}
            start = time.process_time()
            array = array_of(model_of(kind), pulsar_of(toas, design_of(toas)), noise)
            if kind.endswith("decorrelating"):  # a climb would take many minutes
                best, deviance = noise, -2 * array.get_lnlikelihood(noise)
            else:
                best, deviance = likeliest(array, noise)
            seconds, ours = time.process_time() - start, analysis.outcomes[kind]
            found = {
                name.split("_", 1)[1]: round(10**x, 4)
                for name, x in best.items()
                if "_screen_log10" in name or "_decorrelating_log10" in name
            }
            print(
                f"  {kind}: deviance {deviance:.1f} (ours {ours.optimum.deviance:.1f}), scatter "
                f"{scatter_in_enterprise(kind, analysis.grid, noise | best) / NS:.0f} ns (ours "
                f"{ours.quality.scatter / NS:.0f}), in {seconds:.0f} s {found}",
                flush=True,
            )


def likeliest(array: Any, start: dict[str, float]) -> tuple[dict[str, float], float]:
    """Climb from our noise dictionary. Gives the parameters and −2 ln L."""
    bounds = bounds_of(array)
    first = np.clip([start[name] for name in array.param_names], *bounds.T)
    level = array.get_lnlikelihood(first)
    # enterprise 3.5 zeroes a process's prior if its basis changes while its spectrum does not.
    # So no two calls may share a spectrum.
    random = np.random.default_rng(0)
    spectra = np.char.endswith(array.param_names, "chrom_gp_gamma")
    found = optimize.minimize(
        lambda point: level - array.get_lnlikelihood(point + 1e-10 * random.random() * spectra),
        first,
        method="L-BFGS-B",
        bounds=bounds,
        options={"eps": 1e-3, "ftol": 1e-4, "maxiter": 50},
    )
    return dict(zip(array.param_names, found.x.tolist(), strict=True)), 2 * (found.fun - level)


def scatter_in_enterprise(kind: str, cells: EpochGrid, parameters: dict[str, float]) -> float:
    """That of t_∞ when enterprise's timing model is a free value for each epoch."""
    toas = cells.residuals
    epochs = (cells.epochs[:, None] == np.arange(len(cells.mjds))).astype(float)
    sizes, constants = np.linalg.norm(epochs, axis=0), constants_of(toas)
    design = np.column_stack([epochs, constants @ told_apart(constants, epochs / sizes)])
    array = array_of(model_of(kind, red=False), pulsar_of(toas, design), parameters)
    ((normal,), (prior,), (seen,)) = (
        get(parameters) for get in (array.get_TNT, array.get_phiinv, array.get_TNr)
    )
    normal = normal + (prior if prior.ndim == 2 else np.diag(prior))
    scales = normal.diagonal() ** -0.5
    amounts = scales * np.linalg.solve(normal * np.outer(scales, scales), scales * seen)
    return scatter(cells.mjds[cells.broad], (amounts[: len(sizes)] / sizes)[cells.broad])


if __name__ == "__main__":
    checks = {check.__name__: check for check in (cost, judge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", psrefract.PsrefractWarning)
    checks[arguments.check](arguments.data)
