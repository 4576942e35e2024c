"""A timing model in PINT, together with its TOAs."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
import pint.residuals
from pint.pulsar_ecliptic import PulsarEcliptic

from psrefract.errors import PsrefractError
from psrefract.toas.par_tim.clocks import Clocks
from psrefract.toas.par_tim.messages import cause_of, hushed
from psrefract.toas.par_tim.translation import Pair
from psrefract.toas.residuals import Pulsar
from psrefract.units import DAY, KPC, Flags, Floats


@dataclass(frozen=True)
class TimingSolution:
    """PINT's model and table of TOAs, and the files that they were made from. Values are in SI."""

    pair: Pair
    model: Any
    table: Any
    clocks: Clocks
    #: Which TOAs lie beyond one of their clock files.
    beyond_clocks: Flags
    #: What is added to each residual for good, by the name of its cause. The model lacks these.
    additions: dict[str, Floats] = field(default_factory=dict)
    #: The changing chromatic delays, which ``residuals`` leaves out.
    put_back: Floats | float = 0.0
    #: The weighted rms that the par file left, as it came.
    first_rms: float = np.inf

    @property
    def mjds(self) -> Floats:
        """The date of each TOA."""
        return np.array(self.table.get_mjds().value, dtype=np.float64)

    @property
    def errors(self) -> Floats:
        """The error of each TOA."""
        return np.array(self.table.get_errors().to_value(u.s), dtype=np.float64)

    @property
    def period(self) -> float:
        """The pulsar's spin period."""
        return float(1 / self.model.F0.value)

    def frequencies(self) -> Floats:
        """The frequency of each TOA, at the barycentre."""
        frequencies = self.table.table["freq"].quantity
        if hasattr(self.model, "barycentric_radio_freq"):
            with self.applying():
                frequencies = self.model.barycentric_radio_freq(self.table)
        return np.array(frequencies.to_value(u.Hz), dtype=np.float64)

    def barycentric_mjds(self) -> Floats:
        """Each TOA's date at the barycentre and at infinite frequency, as enterprise has it."""
        with self.applying():
            return np.array(self.model.get_barycentric_toas(self.table).value, dtype=np.float64)

    def residuals(self) -> Floats:
        """What the whole model leaves."""
        with self.applying():
            left = pint.residuals.Residuals(self.table, self.model, use_weighted_mean=False)
            return np.array(left.time_resids.to_value(u.s), dtype=np.float64)

    def spin_rates(self) -> Floats:
        """The spin frequency at each TOA, as its observatory sees it."""

        def phase(seconds: float) -> Any:  # PINT's own way would work out the ephemeris again
            moved = copy.copy(self.table)
            moved.table = columns = self.table.table.copy()
            columns["tdbld"] += np.longdouble(seconds) / DAY
            columns["ssb_obs_pos"] += seconds * columns["ssb_obs_vel"].data
            return self.model.phase(moved, abs_phase=False)

        with self.applying():
            turns = phase(0.5) - phase(-0.5)
        return np.array(turns.int + turns.frac, dtype=np.float64)

    def add(self, seconds: Floats, cause: str | None = None) -> None:
        """Add to each residual, before its pulse is counted. With a cause, it is there for good."""
        if cause:
            self.additions[cause] = seconds
        self.table.table["delta_pulse_number"] += seconds / self.period

    def design(self) -> tuple[Floats, list[str]]:
        """How each free parameter moves the residuals, and its name. The first is an offset."""
        with self.applying():
            fittable = set(self.model.fittable_params)
            self.model.free_params = [name for name in self.model.free_params if name in fittable]
            columns, names, _ = self.model.designmatrix(self.table)
        columns = np.array(columns, dtype=np.float64)
        used = np.isfinite(columns).all(axis=0) & columns.any(axis=0)
        return columns[:, used], [name for name, use in zip(names, used, strict=True) if use]

    def pulsar(self) -> Pulsar:
        """What the model says of the pulsar's name and place."""
        model = self.model
        if not hasattr(model, "get_psr_coords"):
            return Pulsar(model.PSR.value)
        with self.applying():
            place = model.get_psr_coords().transform_to(PulsarEcliptic(ecl="IERS2010"))
        measured = 0 < 3 * (model.PX.uncertainty_value or 0) < (model.PX.value or 0)
        distance = float(KPC / model.PX.value) if measured else None
        return Pulsar(model.PSR.value, (float(place.lon.rad), float(place.lat.rad)), distance)

    @contextmanager
    def applying(self) -> Iterator[None]:
        """Keep PINT quiet, and turn a failure of its into an error that names the files."""
        try:
            with hushed(online=True):
                yield
        except Exception as error:  # PINT raises every kind
            raise PsrefractError(
                f"{self.pair.par.path}: PINT cannot apply it to these TOAs: {cause_of(error)}"
            ) from None
