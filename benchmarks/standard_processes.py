"""The standard processes on simulated screens, with the image engine and 130 epochs.

python benchmarks/standard_processes.py peer    # how strong dm_chromatic is, beside joint
python benchmarks/standard_processes.py index   # what a noise analysis would report

``peer`` fits 20 realisations of each default case in other ways: with no band noise, to each
realisation alone with t_∞ free, and to each alone but told its true t_∞.

``index`` analyses 20 realisations one at a time, as a timing array would: a DM process and a
chromatic one, with t_∞ free and no band noise. It starts from B1937+21 in eight channels, and
changes one thing at a time. A gain in deviance of under about 10 is no detection, and χ then means
little. The correlations are between changes from one epoch to the next. The fitted one is of the
two recovered processes, and the true one is of ``dm`` and ``diff`` in the lowest channel.
"""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft

import psrefract
from psrefract.ensemble.stages.assumptions import assumed_spectra
from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.estimators.spectral.cross_spectrum import (
    CrossSpectrum,
    band_covariances,
    band_edges,
    cosine_transform,
)
from psrefract.estimators.spectral.power_laws import fit_processes
from psrefract.study.case import Case
from psrefract.study.load import cases_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train, training_of
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, US, YEAR, Floats

STUDY = psrefract.load_study({"delays": {"engine": "image"}, "observing": {"epochs": 130}})
REALISATIONS = 20
#: An ECORR this large leaves t_∞ free at each epoch, as it is for an analyst of one data set.
FREE = (100 * US) ** 2


def white_of(case: Case) -> Floats:
    """The channel covariance of the white noise."""
    return np.diag(noise_of(case).errors ** 2)


def noise(case: Case, realisation: int) -> Floats:
    """A realisation's white noise."""
    return noise_of(case).draw(len(case.mjds), case.random("noise", realisation))


def fit_to(case: Case, data: Sequence[Floats], ecorr: float = 0, **model: bool) -> CrossSpectrum:
    """``dm_chromatic``, fitted to some realisations' noisy arrival times."""
    mean = np.mean([band_covariances(arrivals) for arrivals in data], axis=0) - white_of(case)
    spectrum = CrossSpectrum(band_edges(len(case.mjds)), mean)
    training = training_of(case, spectrum, spectrum)
    return fit_processes(training, white_of(case) + ecorr, **{"chromatic": True} | model)


def peer() -> None:
    """The median rms of joint, and of other ways to fit the processes, over dm_chromatic's."""
    for case in cases_of(STUDY):
        training = train(case)
        spectra = {model: each for (model, _), each in assumed_spectra(case, training).items()}
        spectra["no band noise"] = fit_processes(
            training, white_of(case), chromatic=True, band_noise=False
        )
        rms = []
        for n in range(REALISATIONS):
            arrivals = total_of(case, delays_through(case, screen_of(case, n))) + noise(case, n)
            spectra["each alone"] = fit_to(case, [arrivals], FREE)
            spectra["each alone, told its t_inf"] = fit_to(case, [arrivals])
            rms.append(
                [correction_assuming(case, each)(arrivals).std() for each in spectra.values()]
            )
        medians = dict(zip(spectra, np.median(rms, axis=0), strict=True))
        print(case.pulsar["name"], case.medium["name"], f"{medians['dm_chromatic'] / NS:.0f} ns:")
        print(
            *(f"  {name} {value / medians['dm_chromatic']:.2f}" for name, value in medians.items()),
            flush=True,
        )


def recovered(case: Case, fit: CrossSpectrum, arrivals: Floats) -> list[Floats]:
    """The likeliest DM series and chromatic series, for a fit with no band noise."""
    per_year = np.arange(1, len(arrivals)) / (2 * case.settings["observing"]["span_yr"])
    spacing = case.settings["observing"]["span_yr"] * YEAR / len(arrivals)
    named, shapes, powers = fit.parameters, [], []
    for process, index in (("dm_gp", 2), ("chrom_gp", named["chrom_gp_idx"])):
        level = 100 ** named[f"{process}_log10_A"] / (12 * np.pi**2) * YEAR**3 / (2 * spacing)
        powers.append(level * per_year ** -named[f"{process}_gamma"])
        shapes.append((case.frequencies / PIVOT) ** -index)
    model = np.einsum("pk,pi,pj->kij", powers, shapes, shapes) + white_of(case) + FREE
    weighted = np.linalg.solve(model, cosine_transform(arrivals)[1:, :, None])[..., 0]
    return [fft.idct(np.append(0, p * (weighted @ s))) for p, s in zip(powers, shapes, strict=True)]


def correlation(one: Floats, other: Floats) -> float:
    """Of two series' changes from epoch to epoch, since DM's slow drift would hide all else."""
    return float(np.corrcoef(np.diff(one), np.diff(other))[0, 1])


def analyse(name: str, case: Case) -> None:
    """Print χ from single data sets and from all together, and DM's correlation with scattering."""
    rows, data = [], []
    for n in range(REALISATIONS):
        delays = delays_through(case, screen_of(case, n))
        data.append(total_of(case, delays) + noise(case, n))
        fit = fit_to(case, data[-1:], FREE, band_noise=False)
        plain = fit_to(case, data[-1:], FREE, band_noise=False, chromatic=False)
        gain = plain.parameters["deviance"] - fit.parameters["deviance"]
        true = correlation(delays.dm[:, 0], delays.diff[:, 0])
        fitted = correlation(*recovered(case, fit, data[-1]))
        rows.append([fit.parameters["chrom_gp_idx"], gain, fitted, true])
    low, (index, gain, fitted, true), high = np.percentile(rows, [16, 50, 84], axis=0)
    pooled, dm_only = (fit_to(case, data, chromatic=each).parameters for each in (True, False))
    print(
        f"{name}: chi {index:.1f} ({low[0]:.1f} to {high[0]:.1f}), gain {gain:.0f}, correlation "
        f"{fitted:.2f} (true {true:.2f}); all together, with band noise: chi "
        f"{pooled['chrom_gp_idx']:.1f}, gain {dm_only['deviance'] - pooled['deviance']:.0f}",
        flush=True,
    )


def index() -> None:
    """Vary B1937+21's band, strength of scattering and axial ratio, one at a time."""

    def band(lowest: float, highest: float) -> dict[str, Any]:
        return {"frequencies_ghz": np.linspace(lowest, highest, 8)}

    base, square_law = (case.changed(pulsar=band(0.9, 1.7)) for case in cases_of(STUDY)[:2])
    analyse("0.9 to 1.7 GHz, 1 MHz, round, Kolmogorov", base)
    for edges in ((0.4, 0.8), (1.7, 3.3), (0.7, 3.1)):
        analyse("{} to {} GHz".format(*edges), base.changed(pulsar=band(*edges)))
    for bandwidth in (10, 0.1, 0.01):
        analyse(f"{bandwidth} MHz", base.changed(pulsar={"scintillation_bandwidth_mhz": bandwidth}))
    for ratio, angle in ((2, 0), (4, 0), (4, 90)):
        shape = {"axial_ratio": ratio, "axis_angle_deg": angle}
        analyse(f"axial ratio {ratio}, at {angle}° to the motion", base.changed(medium=shape))
    analyse("square law", square_law)


if __name__ == "__main__":
    {"peer": peer, "index": index}[sys.argv[1]]()
