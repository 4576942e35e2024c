"""Which settings each stage reads. A job gets these and no others, and reruns when they change."""

from collections.abc import Callable, Iterable

from psrefract.study.case import Case, Selection, Settings

NAMES = ("pulsar.name", "medium.name")
SCATTERING = (
    *("pulsar.distance_kpc", "pulsar.screen_fraction", "pulsar.scintillation_bandwidth_mhz"),
    *("pulsar.reference_frequency_ghz", "medium.beta"),
)
SCREEN = (
    *NAMES,
    *SCATTERING,
    *("seed", "pulsar.frequencies_ghz", "delays.engine", "medium.spectrum"),
    *("medium.outer_scale_au", "medium.correlation_scale_au", "medium.dm_rms_pc_cm3"),
    *("medium.waves_per_octave", "medium.axial_ratio", "medium.axis_angle_deg"),
)
SPEED = ("pulsar.effective_velocity_km_s", "pulsar.scintillation_time_s")
EPOCHS = (
    *("pulsar.mjds", "pulsar.epochs", "pulsar.span_yr"),
    *("observing.epochs", "observing.span_yr", "observing.start_mjd"),
)
#: The pulse's width. ``select`` adds the keys that scale it, for a pulsar that has one.
PULSE = "pulsar.pulse_width_us"
#: The receivers that have an error of their own. The others change no noise.
RECEIVER_ERRORS = "receivers.*.toa_error_ns"
NOISE = (
    *NAMES,
    *SCATTERING,
    *SPEED,
    *("pulsar.frequencies_ghz", "pulsar.toa_errors_ns", "pulsar.toa_error_ns", PULSE),
    *("observing.toa_error_ns", "observing.bandwidth_mhz", RECEIVER_ERRORS),
    *("noise.reference_frequency_ghz", "noise.reference_bandwidth_mhz", "noise.jitter_ns"),
    *("noise.receiver_temperature_k", "noise.sky_temperature_k", "noise.sky_index"),
    *("noise.width_index", "noise.flux_index", "noise.finite_scintles", "noise.integration_time_s"),
)
SIGHT_LINE = (
    *SCATTERING,
    *SPEED,
    *EPOCHS,
    "pulsar.velocity_angle_deg",
    "pulsar.ecliptic_longitude_deg",
    "pulsar.ecliptic_latitude_deg",
)
WIND = ("delays.solar_wind_density_cm3",)
DELAYS = (*SCREEN, *SIGHT_LINE, "medium.lenses", "pulsar.extra_dm", "delays", PULSE)
TRAINING = (*DELAYS, "joint.training_realisations", "noise.flux_error")
#: What turns that training into the spectra that the estimators assume.
ASSUMPTIONS = (*NOISE, *EPOCHS, "joint.floor", "noise.flux_error")
STATISTICS = (*NAMES, *EPOCHS, "pulsar.frequencies_ghz", "burg_order")
FITS = (*ASSUMPTIONS, "seed", "models", "weightings")
#: What every figure reads: its style, and what its metadata and its caption tell.
LOOK = ("figures.style", "seed", "delays.engine", "pulsar.bandwidth_is_guessed")
#: What a figure of one realisation reads. It simulates that again, so as to need no rows.
REALISATION = (*LOOK, *DELAYS, *FITS, *STATISTICS, "figures.realisation")


def select(case: Case, keys: Iterable[str]) -> Settings:
    """Those of a case's settings that are named, as ``key`` or ``section.key``, and that it has."""
    settings, wanted = case.settings, set(keys)
    if PULSE in wanted and "pulse_width_us" in case.pulsar:
        wanted |= {"noise.reference_frequency_ghz", "noise.width_index"}
    if RECEIVER_ERRORS in wanted and "receivers" not in wanted:
        rated = {name: x for name, x in settings["receivers"].items() if "toa_error_ns" in x}
        settings, wanted = settings | {"receivers": rated}, wanted | {"receivers"}
    return _select(settings, wanted)


def look(study: Settings) -> Callable[[object], Settings]:
    """A parameter with what a figure that is drawn from tables reads of the study."""
    return lambda _: _select(study, set(LOOK))


def _select(settings: Settings, keys: set[str]) -> Selection:
    selected = {}
    for name, value in settings.items():
        if name in keys:
            selected[name] = value
        elif within := {key.partition(".")[2] for key in keys if key.startswith(f"{name}.")}:
            selected[name] = _select(value, within)
    return Selection(selected, (key.partition(".")[0] for key in keys))
