"""A pulsar that keeps perfect time, observed at a study's epochs and channels.

The mean scattering delay stays in its TOAs, as it does in real ones. Its timing model has a free
JUMP for each channel to take that up, since both programs fit those at any site.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from psrefract.study.case import Case
from psrefract.study.white_noise import noise_of
from psrefract.toas.ideal import IdealPair
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.stated_noise import BackEnd, StatedNoise
from psrefract.units import DAY, MHZ, US, Floats
from psrefract.version import __version__

#: In Hz, for a pulsar whose study gives none.
USUAL_SPIN = 200

_TITLE = "# A pulsar that keeps perfect time, made by psrefract"
#: Each line whose default differs between the two programs is spelled out.
_PAR = """\
{title} {version}.
PSR {name}
F0 {spin} 1
F1 0 1
PEPOCH {middle}
POSEPOCH {middle}
ECL IERS2003
NE_SW 0
PLANET_SHAPIRO N
CORRECT_TROPOSPHERE N
CLK TT(TAI)
UNITS TDB
TIMEEPH FB90
T2CMETHOD IAU2000B
DILATEFREQ N
MODE 1
TZRMJD {zero:.18f}
TZRFRQ 0
TZRSITE @
TRACK -2
"""


def barycentric_pair(case: Case) -> IdealPair:
    """Its TOAs at the barycentre, which need no ephemeris. tempo2 can fit no DM to those."""
    origin, per_day = int(case.mjds[0]), spin_of(case) * Decimal(DAY)
    pulses = [round(Decimal(mjd - origin) * per_day) for mjd in case.mjds]
    dates = [origin + pulse / per_day for pulse in pulses]
    # enterprise and the fit take no -be alone for a name, so to them these TOAs have no system.
    noise = stated_noise_of(case, "-be")
    # Each TOA carries its pulse's number, so a delay of more than half a turn is still read right.
    toas = [
        replace(toa, flags=(*toa.flags, ("-pn", str(pulses[epoch] - pulses[0]))))
        for toa, epoch in zip(toas_of(case, dates, "@", noise), noise.observations, strict=True)
    ]
    lines = [*position_lines(case), "DM 0", "EPHEM DE421", *jump_lines(len(case.frequencies) - 1)]
    par = par_text(case, dates[0], [*lines, *noise.par_lines()])
    return IdealPair(par, toas, np.ones(len(toas)), noise, position_of(case))


def spin_of(case: Case) -> Decimal:
    """The spin frequency in Hz, as the par file has it."""
    return Decimal(str(case.pulsar.get("spin_frequency_hz", USUAL_SPIN)))


def position_of(case: Case) -> tuple[float, float]:
    """The ecliptic longitude and latitude, in radians."""
    longitude, latitude = (case.pulsar[f"ecliptic_{key}_deg"] for key in ("longitude", "latitude"))
    return float(np.radians(longitude)), float(np.radians(latitude))


def stated_noise_of(case: Case, flag: str) -> StatedNoise:
    """The study's white noise, as that of one back end."""
    white, epochs, channels = noise_of(case), len(case.mjds), len(case.frequencies)
    # enterprise_extensions gives an ECORR only to a back end that is named after NANOGrav's.
    back_end = BackEnd("sim_GUPPI" if white.jitter else "sim", ecorr=white.jitter)
    return StatedNoise(
        flag,
        [back_end if channels > 1 else back_end.without_ecorr()],
        errors=np.tile(white.errors, epochs),
        observations=np.repeat(np.arange(epochs), channels),
        jitters=np.full(epochs, white.jitter),
    )


def toas_of(case: Case, dates: Sequence[Decimal], site: str, noise: StatedNoise) -> list[Toa]:
    """A TOA for each date and channel, in the order of the rows of ``delays/``."""
    errors: Floats = noise.errors.reshape(len(dates), -1) / US
    return [
        Toa(
            name=f"epoch_{epoch}",
            frequency_mhz=f"{frequency / MHZ:.12g}",
            mjd=date,
            error_us=f"{errors[epoch, channel]:.6g}",
            site=site,
            flags=((noise.flag, noise.back_ends[0].name), ("-chan", str(channel))),
        )
        for epoch, date in enumerate(dates)
        for channel, frequency in enumerate(case.frequencies)
    ]


def position_lines(case: Case, *, free: bool = False) -> list[str]:
    """The study's position. At a pole there is no longitude to fit."""
    longitude, latitude = np.degrees(position_of(case))
    return [
        f"ELONG {longitude % 360:.10f} {int(free and abs(latitude) < 89.9)}",
        f"ELAT {latitude:.10f} {int(free and abs(latitude) < 89.9)}",
    ]


def jump_lines(count: int) -> list[str]:
    """A free JUMP for each of the lowest channels."""
    return [f"JUMP -chan {channel} 0 1" for channel in range(count)]


def middle_of(case: Case) -> int:
    """The date that the timing model's parameters refer to."""
    return round(float(case.mjds[0] + case.mjds[-1]) / 2)


def par_text(case: Case, zero: Decimal, lines: Iterable[str]) -> str:
    """The timing model, with more lines. Its pulse 0 passes the barycentre at the date ``zero``."""
    text = _PAR.format(
        title=_TITLE,
        version=__version__,
        name=case.pulsar["name"],
        spin=spin_of(case),
        middle=middle_of(case),
        zero=zero,
    )
    return text + "".join(f"{line}\n" for line in lines)


def is_made_up(par: Path) -> bool:
    """Whether there is such a timing model at a path."""
    with suppress(OSError):
        return par.is_file() and par.read_bytes().startswith(_TITLE.encode())
    return False
