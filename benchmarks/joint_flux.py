"""What the flux adds to joint mitigation: the rms of joint_flux over that of joint.

Every case has the image engine, a Kolmogorov screen, 120 epochs and 90 training screens. It is
scored on 40 other screens, with no ``joint.floor`` and with the default one.
"""

import argparse
import warnings

import numpy as np

from psrefract import PsrefractWarning, load_study
from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.estimators.spectral import joint
from psrefract.study.case import Case
from psrefract.study.fluxes import flux_noise, flux_readings
from psrefract.study.load import case_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import learn_spectra, training_of
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, Floats

#: The scintillation bandwidth in MHz and time in s, the channels, and each one's error in ns.
PULSARS = [
    (0.014, 25, {"start": 0.75, "stop": 1.73, "count": 6}, 600),
    (0.06, 200, {"start": 0.92, "stop": 1.63, "count": 8}, 150),
    (1, 300, {"start": 0.7, "stop": 3, "count": 8}, 50),
]
FLUX_ERRORS, FLOORS, REALISATIONS = (0.15, 0.05, 0.01), (0, 0.03), 40


def case_for(mhz: float, seconds: float, ghz: dict[str, float], ns: float, span: float) -> Case:
    """One row's case."""
    pulsar = {
        "distance_kpc": 1,
        "ecliptic_longitude_deg": 302,
        "ecliptic_latitude_deg": 42,
        "scintillation_bandwidth_mhz": mhz,
        "scintillation_time_s": seconds,
        "frequencies_ghz": ghz,
        "toa_errors_ns": [ns] * int(ghz["count"]),
    }
    study = {
        "pulsars": {"p": pulsar},
        "observing": {"epochs": 120, "span_yr": span},
        "delays": {"engine": "image"},
        "noise": {"flux_error": FLUX_ERRORS[0]},
        "joint": {"training_realisations": 90},
    }
    return case_of(load_study(study), "p", "kolmogorov")


def rms_ns(series: list[Floats]) -> float:
    """Over all the realisations, each about its own mean."""
    return float(np.sqrt(np.var(series, axis=1).mean()) / NS)


def measure(case: Case) -> None:
    """Print a line for each floor."""
    spectra, noise, arrivals, readings = learn_spectra(case), noise_of(case), [], []
    for n in range(REALISATIONS):
        delays = delays_through(case, screen_of(case, n))
        arrivals.append(total_of(case, delays) + noise.draw(120, case.random("noise", n)))
        readings.append(flux_readings(case, delays.flux))
    for floor in FLOORS:
        training = training_of(case.changed(joint={"floor": floor}), **spectra)
        white, ratios = np.diag(noise.errors**2), []
        alone = rms_ns([*map(correction_assuming(case, joint.assume(training, white)), arrivals)])
        for error in FLUX_ERRORS:
            seen = case.changed(noise={"flux_error": error})
            correct = correction_assuming(seen, joint.assume_with_flux(training, white))
            measured = (
                np.hstack([arrivals[n], readings[n] + flux_noise(seen, n)])
                for n in range(REALISATIONS)
            )
            ratios.append(f"{rms_ns([*map(correct, measured)]) / alone:.2f} at {error:.0%}")
        print(f"  floor {floor:g}: joint leaves {alone:.0f} ns; {', '.join(ratios)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--span-yr", type=float, default=4, help="the length of the campaign")
    span = parser.parse_args().span_yr
    warnings.simplefilter("ignore", PsrefractWarning)  # of a pulse that has no width
    for row in PULSARS:
        print(f"{row[0]:g} MHz")
        measure(case_for(*row, span))
