"""A timing model with TOAs on which it leaves nothing. Delays are added to it without PINT."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from psrefract.toas.par_tim.toa import Toa, tim_text
from psrefract.toas.stated_noise import BackEnd, StatedNoise
from psrefract.units import MHZ, Floats


@dataclass(frozen=True)
class IdealPair:
    """A par file's text, and TOAs that each carry their pulse's number."""

    par: str
    toas: Sequence[Toa]
    #: What a second's delay adds to each residual. The Earth and the pulsar move, so it is not 1.
    rates: Floats
    noise: StatedNoise
    #: The par file's ecliptic longitude and latitude in radians, if it has them.
    position: tuple[float, float] | None

    @property
    def mjds(self) -> Floats:
        """The date of each TOA."""
        return np.array([float(toa.mjd) for toa in self.toas])

    @property
    def frequencies(self) -> Floats:
        """The frequency of each TOA, in Hz."""
        return np.array([MHZ * float(toa.frequency_mhz) for toa in self.toas])

    def tim(self, residuals: Floats, remark: str) -> str:
        """The text of a tim file on which the par file leaves these residuals, in seconds."""
        toas = map(Toa.delayed, self.toas, residuals / self.rates)
        return tim_text([*toas, f"C {remark}"])

    def to_json(self) -> str:
        """What ``from_json`` reads."""
        toas = [
            (t.name, t.frequency_mhz, str(t.mjd), t.error_us, t.site, t.flags) for t in self.toas
        ]
        fields = vars(self) | {"toas": toas, "noise": vars(self.noise)}
        return json.dumps(fields, default=np.ndarray.tolist)

    @classmethod
    def from_json(cls, text: str) -> "IdealPair":
        """The pair, to its last digit."""
        fields: dict[str, Any] = json.loads(text)
        toas = [
            Toa(name, megahertz, Decimal(mjd), error, site, tuple(map(tuple, flags)))
            for name, megahertz, mjd, error, site, flags in fields["toas"]
        ]
        flag, back_ends, *arrays = fields["noise"].values()
        noise = StatedNoise(flag, [BackEnd(*each) for each in back_ends], *map(np.array, arrays))
        position = fields["position"] and tuple(fields["position"])
        return cls(fields["par"], toas, np.array(fields["rates"]), noise, position)
