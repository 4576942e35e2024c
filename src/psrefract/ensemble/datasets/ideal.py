"""Step 1, which alone needs PINT and an ephemeris: a pulsar's timing model and ideal TOAs."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.files.atomic import write_text
from psrefract.study.case import Case
from psrefract.toas.ideal import IdealPair
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim.extra import require_pint
from psrefract.toas.par_tim.toa import Toa
from psrefract.units import NS, Floats

_NANOGRAVS = re.compile("ASP|[GPY]UPPI|CHIME|VEGAS")


def ideal_pair(case: Case) -> IdealPair:
    """What every realisation of a case starts from: its real pair's TOAs, or the study's."""
    require_pint()
    from psrefract.ensemble.datasets.geocentric import geocentric_pair

    if not (ephemeris := case.pulsar.get("ephemeris", "")).isalnum() and ephemeris:
        raise PsrefractError(f"Its ephemeris is {ephemeris!r}. It must be a name, such as DE440.")
    pair = _real_pair(case) if case.pulsar.get("par") else geocentric_pair(case)
    return replace(pair, toas=_with_an_array(pair))


def write_ideal_pair(case: Case, path: str) -> None:
    """Store it for the next step."""
    write_text(path, ideal_pair(case).to_json())


def _real_pair(case: Case) -> IdealPair:
    from psrefract.toas.par_tim.real_model import idealised

    def scattering_times(frequencies: Floats) -> Floats:
        return np.array([case.scattering.at(each).scattering_time for each in frequencies])

    pulsar = case.pulsar
    return idealised(
        (Path(pulsar["par"]), Path(pulsar["tim"])),
        ReadOptions(pulsar.get("ephemeris"), pulsar.get("dialect"), False, pulsar.get("clock_dir")),
        name=pulsar["name"],
        jitter=NS * case.settings["noise"]["jitter_ns"],
        mean_delays=scattering_times,
    )


def _with_an_array(pair: IdealPair) -> list[Toa]:
    """enterprise_extensions' models need the flag -pta, and give an ECORR only to NANOGrav.

    They fail on a NANOGrav pulsar that has none of that array's back ends.
    """
    jittering = (each.name for each in pair.noise.back_ends if each.ecorr)
    flag = "-pta", "NANOGrav" if any(map(_NANOGRAVS.search, jittering)) else "sim"
    return [
        toa if toa.flag("-pta") else replace(toa, flags=(*toa.flags, flag)) for toa in pair.toas
    ]
