"""Small delays that tempo2 computes and PINT does not. They are added to PINT's residuals."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.tempo2.orbits import SUN, has_kopeikin_terms, is_pints_ddk, model_of
from psrefract.units import AU, DM_DELAY, GHZ, MHZ, SPEED_OF_LIGHT, YEAR, Floats

#: The keys that only this module reads.
KEYS = r"FDD[CI]|CM|GAUS(EP|AMP|SIG|INDEX)_\d+"
_MAS = np.radians(1 / 3.6e6)
_OBLIQUITY = np.radians(84381.4059 / 3600)


class ExtraDelay(NamedTuple):
    """One delay at each TOA, in seconds."""

    name: str
    seconds: Floats
    #: Whether it is chromatic and changes with time, so that it is put back.
    changing: bool = False


def extra_delays(par: ParFile, solution: TimingSolution) -> list[ExtraDelay]:
    """Those that a par file of tempo2's has."""
    with solution.applying():
        delays = [*_of_the_medium(par, solution), *_of_the_orbit(par, solution)]
    return [delay for delay in delays if delay.seconds.any()]


def _of_the_medium(par: ParFile, solution: TimingSolution) -> Iterator[ExtraDelay]:
    frequencies = solution.frequencies()

    def number(key: str) -> float:
        return float(par.exact(key))

    if par.says_yes("DILATEFREQ") and number("DM"):
        dispersion = DM_DELAY * number("DM") / frequencies**2
        yield ExtraDelay("DILATEFREQ", 2 * _clock_rate(solution) * dispersion)
    yield ExtraDelay("FDDC", number("FDDC") * (frequencies / MHZ) ** -number("FDDI"))
    if index := number("TNCHROMIDX"):
        yield ExtraDelay("CM", number("CM") * (frequencies / (1.4 * GHZ)) ** -index)
    for line in (line for line in par.lines if re.fullmatch(r"GAUSEP_\d+", line.key)):
        peak, size, width, index = (
            number(line.key.replace("EP", part)) for part in ("EP", "AMP", "SIG", "INDEX")
        )
        shape = np.exp(-0.5 * ((solution.barycentric_mjds() - peak) / (width or np.inf)) ** 2)
        seconds = -size * shape * (frequencies / (1.4 * GHZ)) ** index
        yield ExtraDelay(line.key, seconds, changing=bool(index))


def _clock_rate(solution: TimingSolution) -> Floats:
    """How much faster TDB runs than a clock on the Earth, whose orbit is not a circle."""
    distances = np.linalg.norm(_values(solution.table.table["obs_sun_pos"].quantity, u.m), axis=1)
    rates: Floats = 2 * SUN * SPEED_OF_LIGHT * (1 / distances - 1 / AU)
    return rates


def _of_the_orbit(par: ParFile, solution: TimingSolution) -> Iterator[ExtraDelay]:
    model, kind = solution.model, model_of(par)
    if kind is None:
        return
    model.delay(solution.table)  # this brings the orbit to the TOAs
    orbit = model.binary_instance
    axis, elapsed = _values(orbit.a1(), u.lsec), _values(orbit.tt0, u.s)
    if "ELL1" in model.BINARY.value:
        phase, eps1, eps2 = _values(orbit.Phi(), u.rad), *map(_values, (orbit.eps1(), orbit.eps2()))
        # The pulsar's place in its orbit, over the semi-major axis, to first order in ECC.
        place = np.exp(1j * phase) + (eps2 - 1j * eps1) * np.exp(2j * phase) / 2
        # PINT goes to third order. tempo2 has the first, and none in the pulsar's speed.
        roemer = _values(orbit.delayR(), u.s) if kind == "ELL1k" else axis * place.imag
        motion = 2 * np.pi / _values(orbit.pb(), u.s)
        speed, pull = motion * axis * np.cos(phase), motion**2 * axis * np.sin(phase)
        first = roemer * (1 - speed + speed**2 - roemer * pull / 2)
        yield ExtraDelay("ELL1's order", first - _values(orbit.delayI(), u.s))
        aberration = float(par.exact("A0")) * np.sin(phase) + float(par.exact("B0")) * np.cos(phase)
        yield ExtraDelay("A0 and B0", aberration * kind.startswith("T2"))
    else:
        anomaly, omega = _values(orbit.E(), u.rad), _values(orbit.omega(), u.rad)
        stretches = [model[key].value or 0 if key in model.params else 0 for key in ("DR", "DTH")]

        def at(ecc: Floats | float) -> Any:
            radial, angular = (ecc * (1 + float(stretch)) for stretch in stretches)
            ellipse = np.cos(anomaly) - radial + 1j * np.sqrt(1 - angular**2) * np.sin(anomaly)
            return ellipse * np.exp(1j * omega)

        place = at(_values(orbit.ecc()))
        if kind == "T2":  # the ellipse keeps its shape, though the motion on it changes
            yield ExtraDelay("EDOT", axis * (at(float(model.ECC.value)) - place).imag)
        if model.BINARY.value != "BT":  # PINT lets the advance in each orbit change with PB
            shrunk = 1 - _values(orbit.PB / orbit.pb())
            advance = omega - np.radians(float(model.OM.value or 0))
            yield ExtraDelay("OMDOT with PBDOT", -axis * place.real * advance * shrunk)
    if has_kopeikin_terms(par):
        yield from _of_kopeikin(par, solution, axis * place, elapsed)


def _of_kopeikin(
    par: ParFile, solution: TimingSolution, place: Any, elapsed: Floats
) -> Iterator[ExtraDelay]:
    """Our view of the orbit turns (Kopeikin 1995, ApJ 439, L5; 1996, ApJ 467, L93)."""
    tilt, node = (np.radians(float(par.exact(key))) for key in ("KIN", "KOM"))
    parallax, ecliptic = _MAS * float(par.exact("PX")), bool(par.find("ELONG"))
    if model_of(par) == "T2":
        across = np.abs(place / np.sin(tilt)) ** 2 - place.imag**2
        yield ExtraDelay("the orbital parallax", parallax * SPEED_OF_LIGHT / AU * across / 2)
        if is_pints_ddk(par):
            return
    if distance := float(par.exact("D_AOP")):
        parallax = 1000 * _MAS / distance
    sight = np.array(solution.model.ssb_to_psb_xyz_ICRS(epoch=solution.mjds)).mean(axis=0)
    pole = np.array([0, -np.sin(_OBLIQUITY), np.cos(_OBLIQUITY)] if ecliptic else [0, 0, 1])
    east = np.cross(pole, sight) / np.linalg.norm(np.cross(pole, sight))
    earth = _values(solution.table.table["ssb_obs_pos"].quantity, u.au)
    eastward, northward = (
        _MAS * float(par.exact(key)) * elapsed / YEAR - parallax * earth @ axis
        for key, axis in zip(
            ("PMELONG", "PMELAT") if ecliptic else ("PMRA", "PMDEC"),
            (east, np.cross(sight, east)),
            strict=True,
        )
    )
    turn = (eastward * np.sin(node) + northward * np.cos(node)) / np.sin(tilt)
    stretch = (eastward * np.cos(node) - northward * np.sin(node)) / np.tan(tilt)
    yield ExtraDelay("KIN and KOM", turn * place.real + stretch * place.imag)


def _values(quantity: Any, unit: Any = u.one) -> Floats:
    return np.array(quantity.to_value(unit, u.dimensionless_angles()), dtype=np.float64)
