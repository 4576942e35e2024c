"""The keys that some other setting leaves with no effect, so that a sweep of them would be flat."""

import math

import numpy as np

from psrefract.study.case import Case
from psrefract.study.guess import GUESS_INDEX, GUESSED
from psrefract.study.schema import number_keys
from psrefract.study.white_noise import noise_of


def why_idle(case: Case, key: str) -> str | None:
    """What keeps every value of a key from changing a case's results, if anything does."""
    pulsar, medium = case.pulsar, case.medium
    its, the_mediums = f"pulsars.{pulsar['name']}", f"media.{medium['name']}"
    from_tim = f" (its tim file fills that in, unless it has its own {key})" * ("tim" in pulsar)
    match key:
        case "spin_frequency_hz":
            return "only the data sets read it"
        case "window_days":
            return "it only says how a tim file is read"
        case "epochs" | "span_yr" if "mjds" in pulsar:
            return f"{its} has mjds, which fixes its epochs{from_tim}"
        case "toa_error_ns" if _has_other_errors(case):
            if "toa_errors_ns" in pulsar:
                return f"{its} has toa_errors_ns, which replaces it{from_tim}"
            return f"each channel of {its} is in a receiver with its own toa_error_ns"
        case "dm_pc_cm3" if GUESSED not in pulsar:
            return f"{its} has a scintillation_bandwidth_mhz, and a DM only stands in for that"
        case "reference_frequency_ghz" if _is_the_same_at_any_frequency(case):
            return f"{its} has no scintillation bandwidth or time that was measured there"
        case "velocity_angle_deg" if pulsar.get("effective_velocity_km_s") == 0:
            return f"{its} has an effective_velocity_km_s of 0"
        case "axis_angle_deg" if medium["axial_ratio"] == 1:
            return f"{the_mediums} has an axial_ratio of 1, and so no axis"
        case "correlation_scale_au" | "waves_per_octave" if medium.get("dm_rms_pc_cm3") == 0:
            return f"{the_mediums} has a dm_rms_pc_cm3 of 0, and so no waves"
        case _ if key in number_keys("medium") and key not in medium:
            return f"{the_mediums} has a {medium['spectrum']} spectrum, which does not use it"
    return None


def _has_other_errors(case: Case) -> bool:
    one, other = (noise_of(case.changed(pulsar={"toa_error_ns": x})).errors for x in (1e6, 2e6))
    return np.array_equal(one, other)


def _is_the_same_at_any_frequency(case: Case) -> bool:
    """Whether the bandwidth is a guess that scales as the medium does, and sets no speed."""
    alike = math.isclose(case.scattering.gamma, GUESS_INDEX, rel_tol=1e-3)
    return alike and GUESSED in case.pulsar and "scintillation_time_s" not in case.pulsar
