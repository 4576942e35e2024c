"""What a figure calls each key that a study can sweep."""

from typing import NamedTuple

from psrefract.files.plotting.words import spaced


class Quantity(NamedTuple):
    """A key in words, and its unit as an axis shows it."""

    words: str
    unit: str = ""

    @property
    def label(self) -> str:
        """An axis's label.

        >>> quantity_of("span_yr").label
        'Span of the campaign (yr)'
        """
        return self.words[0].upper() + self.words[1:] + f" ({self.unit})" * bool(self.unit)


_DM = r"pc cm$^{-3}$"
QUANTITIES = {
    "distance_kpc": Quantity("distance", "kpc"),
    "screen_fraction": Quantity("fractional distance of the screen"),
    "effective_velocity_km_s": Quantity("effective velocity", r"km s$^{-1}$"),
    "scintillation_time_s": Quantity("scintillation time", "s"),
    "velocity_angle_deg": Quantity("direction of motion", "degrees"),
    "ecliptic_longitude_deg": Quantity("ecliptic longitude", "degrees"),
    "ecliptic_latitude_deg": Quantity("ecliptic latitude", "degrees"),
    "scintillation_bandwidth_mhz": Quantity("scintillation bandwidth", "MHz"),
    "dm_pc_cm3": Quantity("dispersion measure", _DM),
    "pulse_width_us": Quantity("pulse width", "µs"),
    "reference_frequency_ghz": Quantity("reference frequency", "GHz"),
    "toa_error_ns": Quantity("error of an arrival time", "ns"),
    "epochs": Quantity("number of epochs"),
    "span_yr": Quantity("span of the campaign", "yr"),
    "beta": Quantity("spectral index of the turbulence"),
    "outer_scale_au": Quantity("outer scale", "au"),
    "correlation_scale_au": Quantity("correlation scale", "au"),
    "dm_rms_pc_cm3": Quantity("scatter of the DM", _DM),
    "waves_per_octave": Quantity("number of waves in an octave"),
    "axial_ratio": Quantity("axial ratio of the image"),
    "axis_angle_deg": Quantity("direction of the image's long axis", "degrees"),
}


def quantity_of(key: str) -> Quantity:
    """A key's entry. A new key goes by its own name until it has one."""
    return QUANTITIES.get(key, Quantity(spaced(key)))
