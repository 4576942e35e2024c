"""Timing residuals from a par and a tim file, with the changes in DM left in them."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
import pint.residuals
from astropy.utils import data
from pint.observatory import get_observatory
from pint.toa import get_TOAs

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.observed.residuals import Residuals
from psrefract.timing.messages import cause_of, hushed
from psrefract.timing.par import ParFile
from psrefract.timing.tim import TimFile, Toa
from psrefract.timing.toas import INDEX, check_readable, numbered_file
from psrefract.units import US, Floats

#: PINT's components that describe DM epoch by epoch, which is what mitigation does instead.
_DM_SERIES = {"DispersionDMX": "dmx_dm", "DMWaveX": "dmwavex_dm"}
#: Flags whose values enter the arrival time, so that two different ones are ambiguous.
_NUMERIC_FLAGS = {"-to", "-padd", "-phase", "-pn", "-ddm", "-pp_dm", "-pp_dme"}
#: Seconds to wait for each mirror to answer.
_PATIENCE = 5
#: A model that leaves this many times its stated rms does not fit.
_WORSE = 3


def timing_residuals(par: ParFile, tim: TimFile, ephemeris: str | None = None) -> Residuals:
    """The residuals without DMX, with errors that the par file's EFAC and EQUAD have scaled."""
    check_readable(tim)
    par, lines = _with_distinct_flags(par, tim)
    model = par.model()
    with hushed(online=True) as said:
        with _downloading(par, tim):
            toas = get_TOAs(
                numbered_file(tim, lines), model=model, ephem=_ephemeris(tim, ephemeris)
            )
        try:
            residuals, dm_delays = _residuals(model, toas)
        except Exception as error:
            raise PsrefractError(
                f"{par.path}: PINT cannot apply it to {tim.paths[0]}: {cause_of(error)}"
            ) from None
    _pass_on(said, model, ephemeris)
    places = tim.toas
    origins = [places[int(flags[INDEX])][0] for flags in toas.table["flags"]]
    if left_out := len(places) - len(origins):
        _warn(f"{tim.paths[0]}: its FMIN, FMAX, EMIN or EMAX commands leave out {left_out} TOAs.")
    for row, fault in residuals.faults():
        raise origins[row].error(fault)
    _check_fit(par, model, residuals)
    return replace(residuals, values=residuals.values + dm_delays)


def _residuals(model: Any, toas: Any) -> tuple[Residuals, Floats]:
    """The residuals of the whole model, and the delays of its DMX about their mean, in seconds.

    The whole model has to count the pulses. Without its DMX, a residual could slip by a turn.
    """
    values = pint.residuals.Residuals(toas, model, use_weighted_mean=False).time_resids
    frequencies = toas.table["freq"].quantity
    if hasattr(model, "barycentric_radio_freq"):
        frequencies = model.barycentric_radio_freq(toas)
    dm_delays = np.zeros(len(toas))
    for name, method in _DM_SERIES.items():
        if component := model.components.get(name):
            dm = getattr(component, method)(toas)
            dm_delays += ((dm - dm.mean()) * pint.DMconst / frequencies**2).to_value(u.s)
    residuals = Residuals(
        mjds=np.array(toas.get_mjds().value, dtype=np.float64),
        frequencies=np.array(frequencies.to_value(u.Hz), dtype=np.float64),
        values=np.array(values.to_value(u.s), dtype=np.float64),
        errors=np.array(model.scaled_toa_uncertainty(toas).to_value(u.s), dtype=np.float64),
    )
    return residuals, dm_delays


def _check_fit(par: ParFile, model: Any, residuals: Residuals) -> None:
    """Warn if PINT leaves far more than the program that fitted the model said it did."""
    rms = np.sqrt(np.cov(residuals.values, aweights=residuals.errors**-2, ddof=0)) / US
    if model.TRES.value and rms > _WORSE * model.TRES.value:
        _warn(
            f"{par.path} has TRES {model.TRES.value:.3g}, but in PINT it leaves {rms:.3g} us on "
            "these TOAs. Refit it with PINT: what changes within an epoch is taken for DM."
        )


def _ephemeris(tim: TimFile, chosen: str | None) -> str | None:
    """Barycentric TOAs need no ephemeris, but PINT loads one. Astropy's own needs no download."""
    sites = {get_observatory(toa.site).name for _, toa in tim.toas}
    return chosen or ("builtin" if sites == {"barycenter"} else None)


def _with_distinct_flags(par: ParFile, tim: TimFile) -> tuple[ParFile, list[Toa]]:
    """Give each value of a repeated flag a flag of its own, in both files.

    PINT keeps only a flag's last value. A TOA with ``-j A -j B`` would silently lose ``JUMP -j A``.
    """
    repeated = set()
    for line, toa in tim.toas:
        values = defaultdict(set)
        for flag, value in toa.flags:
            values[flag.lower()].add(value)
        repeated |= {flag for flag in values if len(values[flag]) > 1}
        for flag in sorted(repeated & _NUMERIC_FLAGS):
            raise line.error(f"the flag {flag} has two values, which is ambiguous. Keep one.")

    def distinct(flag: str, value: str) -> tuple[str, str]:
        return (f"{flag}_{value.encode().hex()}" if flag.lower() in repeated else flag), value

    lines = [
        replace(line, text=" ".join([line.key, *distinct(*line.words[1:3]), *line.words[3:]]))
        if len(line.words) > 2
        else line
        for line in par.lines
    ]
    toas = [replace(toa, flags=tuple(distinct(*f) for f in toa.flags)) for _, toa in tim.toas]
    return replace(par, lines=lines), toas


@contextmanager
def _downloading(par: ParFile, tim: TimFile) -> Iterator[None]:
    """Let PINT fetch what it lacks, but not wait long, and say what to do if it cannot."""
    try:
        with data.conf.set_temp("remote_timeout", _PATIENCE):
            yield
    except OSError as error:
        needed = re.search(r"[\w.+-]+\.(bsp|clk|dat|txt)\b", str(error))
        raise PsrefractError(
            f"{par.path}: PINT needs {_describe(needed)}, which is not in astropy's cache and "
            "could not be downloaded. Run this once with a network, or copy astropy's cache from "
            "a machine that has one. --ephemeris chooses an ephemeris that you have, and a table "
            "of residuals needs no download."
        ) from None
    except Exception as error:
        raise PsrefractError(f"{tim.paths[0]}: PINT cannot read it: {cause_of(error)}") from None


def _describe(file: re.Match[str] | None) -> str:
    if file is None:
        return "an ephemeris or a clock file"
    if file[0] == "index.txt":
        return "the list of clock files"
    return f"the ephemeris {file[0]}" if file[1] == "bsp" else f"the clock file {file[0]}"


def _pass_on(said: list[str], model: Any, ephemeris: str | None) -> None:
    """Warn of what makes residuals wrong: clock files that end too soon, or another ephemeris."""
    for message in dict.fromkeys(said):
        if re.search("clock|out of range", message, re.IGNORECASE):
            _warn(f"PINT says: {message}")
    fitted = model.EPHEM.value
    if ephemeris and fitted and ephemeris.upper() != fitted:
        _warn(
            f"The timing model was fitted with {fitted}. With {ephemeris}, t_inf holds the "
            "difference between them, which can be microseconds."
        )


def _warn(message: str) -> None:
    warnings.warn(message, PsrefractWarning, stacklevel=3)
