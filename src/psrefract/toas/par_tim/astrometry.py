"""A pulsar's place and motion, from its par file."""

import math
from dataclasses import replace
from pathlib import Path

import astropy.units as u
from pint.pulsar_ecliptic import PulsarEcliptic

from psrefract.errors import PsrefractError
from psrefract.toas.astrometry import Astrometry
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.messages import hushed
from psrefract.toas.par_tim.par import ParFile, parameter_of, read_par
from psrefract.toas.par_tim.tempo2.wording import with_defaults

#: The keys of the position and of the proper motion, in each frame.
_FRAMES = {("RAJ", "DECJ"): ("PMRA", "PMDEC"), ("ELONG", "ELAT"): ("PMELONG", "PMELAT")}
#: PINT builds no model without a spin and an epoch. Neither bears on the position that it gives.
_DUMMY_SPIN = ("F0 1", "PEPOCH 55000", "POSEPOCH 55000")


def read_astrometry(path: Path, dialect: str | None = None) -> Astrometry:
    """What a par file says of the pulsar's place. Its orbit and its noise model are not needed."""
    return astrometry_of(read_par(path, dialect))


def astrometry_of(par: ParFile) -> Astrometry:
    """The same, of a file that has been read."""
    position, motion = _frame_of(par)
    moves = [line for name in motion if (line := par.find(name))]
    lines = [line for line in par.lines if parameter_of(line) in ("PX", "ECL")]
    model = (
        with_defaults(replace(par, lines=[*position, *moves, *lines])).plus(*_DUMMY_SPIN).model()
    )
    with hushed():
        place = model.get_psr_coords().transform_to(PulsarEcliptic(ecl="IERS2010"))
    east, north = (
        float(rate.to_value(u.mas / u.yr)) for rate in (place.pm_lon_coslat, place.pm_lat)
    )
    name = par.find("PSR")
    return Astrometry(
        source=par.path.name,
        name=name.words[1] if name and name.words[1:] else par.path.stem,
        longitude_deg=float(place.lon.deg),
        latitude_deg=float(place.lat.deg),
        position_keys=tuple(line.key for line in position),
        proper_motion_mas_yr=(east, north) if math.hypot(east, north) else None,
        motion_keys=tuple(line.key for line in moves),
        parallax_mas=float(model.PX.value) if par.find("PX") else None,
        parallax_error_mas=float(model.PX.uncertainty_value or 0) or None,
    )


def _frame_of(par: ParFile) -> tuple[list[Line], tuple[str, str]]:
    """The lines of the position, and the keys of the proper motion that go with it."""
    for keys, motion in _FRAMES.items():
        position = [line for name in keys if (line := par.find(name))]
        if len(position) < 2:
            continue
        others = {name for frame in _FRAMES.items() for pair in frame for name in pair}
        for line in par.lines:
            if parameter_of(line) in others - {*keys, *motion}:
                raise line.error(
                    f"{line.key} is not in the frame of {position[0].key}, on line "
                    f"{position[0].number}. Keep the equatorial or the ecliptic values, not both."
                )
        return position, motion
    raise PsrefractError(f"{par.path}: it has no position. Give RAJ and DECJ, or ELONG and ELAT.")
