"""Simulated delays as tim files: added to real arrival times, or with a pulsar of their own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from psrefract.messages import counted, warn, working
from psrefract.pulsar.inject.made_up import barycentric_pair
from psrefract.study.case import Case
from psrefract.study.checks import cautions
from psrefract.study.injection import Injection, credit_of, delays_credited_in, injection_at
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.tim import TimFile
from psrefract.toas.par_tim.toa import Toa
from psrefract.units import GHZ, MHZ, NS, PC_PER_CM3, Floats

_RADIO_MHZ = (10, 30_000)
#: tempo writes an infinite frequency as 0, and other programs as 999999 or the like.
_INFINITE_MHZ = 999_999
#: These change a residual, not an arrival time, so no tim file can say them to PINT.
_TEMPO2_FLAGS = ("-radd", "-dmo", "-dm", "-pnadd")


@dataclass(frozen=True)
class Injected:
    """The text of the files, and a row for each TOA that says what was added to it."""

    tim: str
    par: str | None
    rows: list[dict[str, object]]


def inject_into(tim: TimFile, case: Case, realisation: int) -> Injected:
    """Delay each of a file's TOAs. They have their own noise, so none is added."""
    _check_not_injected(tim, credit := credit_of(case, realisation))
    toas = [toa for _, toa in tim.toas]
    if tim.scalings:
        from psrefract.toas.par_tim.white_noise import with_scaled_errors  # it needs PINT

        toas = with_scaled_errors(toas, tim.scalings, tempo2=True)
    frequencies = np.array([_frequency(line, toa) for line, toa in tim.toas])
    mjds = np.array([float(toa.mjd) for toa in toas])  # good to a microsecond of the screen's drift
    injection = _injection(case, realisation, mjds, frequencies)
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
    text = tim.text(delayed) + f"C {credit}\n"
    return Injected(text, None, _rows(toas, injection, np.zeros(len(toas))))


def simulate_pair(case: Case, realisation: int) -> Injected:
    """Barycentric TOAs at a study's epochs and channels, with its delays and its white noise."""
    pair = barycentric_pair(case)
    injection = _injection(case, realisation, pair.mjds, pair.frequencies)
    noise = pair.noise.draw(case.random("noise", realisation))
    tim = pair.tim(injection.delays + noise, credit_of(case, realisation))
    return Injected(tim, pair.par, _rows(pair.toas, injection, noise))


def _injection(case: Case, realisation: int, mjds: Floats, frequencies: Floats) -> Injection:
    for message in _further_cautions(case, frequencies[np.isfinite(frequencies)]):
        warn(message)
    with working("simulating the delays"):
        return injection_at(case, realisation, mjds, frequencies)


def _further_cautions(case: Case, frequencies: Floats) -> list[str]:
    """What the study would be told, beyond what it has been, if its channels reached as far."""
    every = np.append(frequencies, case.frequencies)
    reach = np.unique([every.min(), *case.frequencies, every.max()])
    # With one realisation, nothing is said of how the workflow would share them out.
    own = Case(case.settings | {"realisations": 1, "receivers": {}})
    said = cautions([own])
    wider = own.changed(pulsar={"frequencies_ghz": list(reach / GHZ)})
    return [message for message in cautions([wider]) if message not in said]


def _check_not_injected(tim: TimFile, credit: str) -> None:
    """Refuse to add the same delays again. Another screen's may be wanted."""
    for line, entry in tim.entries:
        if isinstance(entry, str) and (earlier := delays_credited_in(entry)):
            if earlier == delays_credited_in(credit):
                raise line.error(
                    f"the file already holds the delays of {earlier}. Adding them again would "
                    "double them, so give the original tim file."
                )
            warn(f"{line.path} already holds the delays of {earlier}. These are added to them.")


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
