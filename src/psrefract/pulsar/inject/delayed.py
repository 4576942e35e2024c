"""Simulated delays as tim files: added to real arrival times, or with a pulsar of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from psrefract.messages import counted, warn, working
from psrefract.study.case import Case
from psrefract.study.injection import Injection, injection_at
from psrefract.study.white_noise import noise_of
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.tim import TimFile
from psrefract.toas.par_tim.toa import Toa, tim_text
from psrefract.units import DAY, MHZ, NS, PC_PER_CM3, US, Floats
from psrefract.version import __version__

#: The simulated pulsar's spin frequency, in Hz. A day holds a whole number of its pulses.
_SPIN = 200
_RADIO_MHZ = (10, 30_000)
#: tempo writes an infinite frequency as 0, and other programs as 999999 or the like.
_INFINITE_MHZ = 999_999
#: These change a residual, not an arrival time, so no tim file can say them to PINT.
_TEMPO2_FLAGS = ("-radd", "-dmo", "-dm", "-pnadd")

_PAR = """\
# A pulsar that keeps perfect time, made by psrefract {version}. Only its position is the study's.
PSR {name}
ELONG {longitude:.10f}
ELAT {latitude:.10f}
F0 {spin} 1
F1 0 1
PEPOCH {origin}
POSEPOCH {origin}
DM 0 1
NE_SW 0
EPHEM DE421
CLK TT(TAI)
UNITS TDB
TZRMJD {origin}
TZRFRQ 1400
TZRSITE @
TRACK -2
"""


@dataclass(frozen=True)
class Injected:
    """The text of the files, and a row for each TOA that says what was added to it."""

    tim: str
    par: str | None
    rows: list[dict[str, object]]


def inject_into(tim: TimFile, case: Case, realisation: int) -> Injected:
    """Delay each of a file's TOAs. They have their own noise, so none is added."""
    toas = [toa for _, toa in tim.toas]
    if tim.scalings:
        from psrefract.toas.par_tim.white_noise import with_scaled_errors  # it needs PINT

        toas = with_scaled_errors(toas, tim.scalings, tempo2=True)
    frequencies = np.array([_frequency(line, toa) for line, toa in tim.toas])
    mjds = np.array([float(toa.mjd) for toa in toas])  # good to a microsecond of the screen's drift
    with working("simulating the delays"):
        injection = injection_at(case, realisation, mjds, frequencies)
    for flag in _TEMPO2_FLAGS:
        if count := sum(toa.flag(flag) is not None for toa in toas):
            warn(
                f"{tim.paths[0]}: the flag {flag} is kept on {counted(count, 'TOA')}. tempo2 "
                "applies it, but PINT does not, in either file."
            )
    if any(flag.lower() == "-pp_dm" for toa in toas for flag, _ in toa.flags):
        warn(
            f"{tim.paths[0]} has wideband TOAs. Their -pp_dm flags are kept as they are, so they "
            "do not show the injected DM. The column dm_pc_cm3 has what to add to them."
        )
    delayed = [toa.delayed(delay) for toa, delay in zip(toas, injection.delays, strict=True)]
    text = tim.text(delayed) + _credit(case, realisation)
    return Injected(text, None, _rows(toas, injection, np.zeros(len(toas))))


def simulate_pair(case: Case, realisation: int) -> Injected:
    """Barycentric TOAs at a study's epochs and channels, with its delays and its white noise."""
    epochs, channels = np.indices((len(case.mjds), len(case.frequencies))).reshape(2, -1)
    injection = injection_at(case, realisation, case.mjds[epochs], case.frequencies[channels])
    white = noise_of(case)
    noise = white.draw(len(case.mjds), case.random("noise", realisation)).ravel()
    origin, per_day = int(case.mjds[0]), round(_SPIN * DAY)
    # Each TOA carries its pulse's number, so a delay of more than half a turn is still read right.
    pulses = [round((mjd - origin) * per_day) for mjd in case.mjds]
    toas = [
        Toa(
            name=f"epoch_{epoch}",
            frequency_mhz=f"{case.frequencies[channel] / MHZ:.12g}",
            mjd=origin + Decimal(pulses[epoch]) / per_day,
            error_us=f"{white.errors[channel] / US:.6g}",
            site="@",
            flags=(("-pn", str(pulses[epoch])),),
        )
        for epoch, channel in zip(epochs, channels, strict=True)
    ]
    lines = (toa.delayed(shift) for toa, shift in zip(toas, injection.delays + noise, strict=True))
    par = _PAR.format(
        version=__version__,
        name=case.pulsar["name"],
        longitude=case.pulsar["ecliptic_longitude_deg"] % 360,
        latitude=case.pulsar["ecliptic_latitude_deg"],
        spin=_SPIN,
        origin=origin,
    )
    tim = tim_text(["MODE 1", *lines]) + _credit(case, realisation)
    return Injected(tim, par, _rows(toas, injection, noise))


def _frequency(line: Line, toa: Toa) -> float:
    megahertz, (lowest, highest) = float(toa.frequency_mhz), _RADIO_MHZ
    if megahertz == 0 or megahertz >= _INFINITE_MHZ:
        return np.inf
    if not lowest <= megahertz <= highest:
        raise line.error(
            f"the frequency is {megahertz:g} MHz. It must be from {lowest} to {highest} MHz, or 0 "
            "for an infinite one."
        )
    return megahertz * MHZ


def _credit(case: Case, realisation: int) -> str:
    return (
        f"C psrefract {__version__} added the delays of {case.pulsar['name']} behind "
        f"{case.medium['name']}: seed {case.settings['seed']}, realisation {realisation}, "
        f"{case.settings['delays']['engine']} engine\n"
    )


def _rows(toas: Sequence[Toa], injection: Injection, noise: Floats) -> list[dict[str, object]]:
    return [
        {
            "mjd": f"{toa.mjd:.15f}",
            "frequency_mhz": toa.frequency_mhz,
            "delay_ns": f"{injection.delays[n] / NS:.4f}",
            "noise_ns": f"{noise[n] / NS:.4f}",
            "dm_pc_cm3": float(injection.columns[n] / PC_PER_CM3),
        }
        for n, toa in enumerate(toas)
    ]
