"""Step 2: what one realisation adds to a pulsar's ideal TOAs, and the files that then hold."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from psrefract.delays.red.background import draw_background
from psrefract.delays.red.waves import draw_red_noise
from psrefract.errors import PsrefractError
from psrefract.files import parquet
from psrefract.files.atomic import write_text
from psrefract.pulsar.inject.made_up import middle_of, position_of
from psrefract.study.case import Case, Settings
from psrefract.study.injection import credit_of, injection_at
from psrefract.toas.ideal import IdealPair
from psrefract.toas.stated_noise import NEGLIGIBLE
from psrefract.units import GHZ, NS, Floats

#: The terms whose sum is a TOA's residual, each with what a user can change if it is too large.
TERMS = {
    "ism": "the scattering, or leave out the lowest channels",
    "background": "datasets.background",
    "red": "its red_noise",
    "white": "its errors or the jitter",
}
#: That of a background from binaries in circular orbits.
USUAL_GAMMA = 13 / 3
#: In seconds. Over a longer delay the orbits curve, and the residual would not be the terms' sum.
_LONGEST = 1.0


def truth_of(case: Case, ideal: IdealPair, realisation: int) -> dict[str, Floats]:
    """Each term's delay of each TOA, in seconds."""
    mjds, middle = ideal.mjds, middle_of(case)
    terms = dict.fromkeys(TERMS, np.zeros(len(mjds)))
    terms["ism"] = injection_at(case, realisation, mjds, ideal.frequencies).delays
    if spectrum := _spectrum(case.settings["datasets"].get("background")):
        sky, own = (case.array_random(each, realisation) for each in ("background", "pulsar_term"))
        position = ideal.position or position_of(case)  # a search takes it from the par file
        background = draw_background(*spectrum, position, sky=sky, own=own)
        terms["background"] = background.delays(mjds, middle)
    if spectrum := _spectrum(case.pulsar.get("red_noise")):
        red = draw_red_noise(*spectrum, case.array_random("red_noise", realisation))
        terms["red"] = red.delays(mjds, middle)
    terms["white"] = ideal.noise.draw(case.random("noise", realisation))
    for term, delays in terms.items():
        if (longest := np.abs(delays).max()) > _LONGEST:
            raise PsrefractError(
                f"In realisation {realisation}, {term}_ns reaches {longest:.3g} s. A data set can "
                f"hold delays of up to {_LONGEST:g} s. Lower {TERMS[term]}."
            )
    return terms


def noise_entries(case: Case, ideal: IdealPair) -> Iterator[tuple[str, float]]:
    """The pulsar's part of the noise dictionary, and the background's.

    What is absent has entries too, since an optimal statistic would draw those at random.
    """
    name = case.pulsar["name"]
    yield from ((f"{name}_{key}", value) for key, value in ideal.noise.enterprise_keys())
    processes = {
        f"{name}_red_noise": case.pulsar.get("red_noise"),
        "gw": case.settings["datasets"].get("background"),
    }
    for process, settings in processes.items():
        amplitude, gamma = _spectrum(settings) or (NEGLIGIBLE, USUAL_GAMMA)
        yield f"{process}_log10_A", math.log10(amplitude)
        yield f"{process}_gamma", gamma


def write_pulsar(
    case: Case,
    realisation: int,
    ideal: str,
    *,
    par: str,
    tim: str,
    twin_par: str,
    twin_tim: str,
    truth: str,
    noise: str,
) -> None:
    """Write a pulsar's pair and its twin, and its parts of the truth and the noise dictionary."""
    pair = IdealPair.from_json(Path(ideal).read_text(encoding="utf-8"))
    terms, credit = truth_of(case, pair, realisation), credit_of(case, realisation)
    others = terms["background"] + terms["red"] + terms["white"]
    for path in (par, twin_par):
        write_text(path, pair.par)
    write_text(tim, pair.tim(others + terms["ism"], credit))
    write_text(twin_tim, pair.tim(others, credit.replace("added the", "left out the")))
    write_text(noise, json.dumps(dict(noise_entries(case, pair))))
    columns = {
        "pulsar": np.full(len(others), case.pulsar["name"]),
        "mjd": pair.mjds,
        "frequency_ghz": pair.frequencies / GHZ,
        **{f"{term}_ns": delays / NS for term, delays in terms.items()},
    }
    with parquet.writing(truth, case.settings) as write:
        write(columns)


def _spectrum(process: Settings | None) -> tuple[float, float] | None:
    """A red process's amplitude and γ, unless there is none."""
    if process and process["amplitude"]:
        return process["amplitude"], process.get("gamma", USUAL_GAMMA)
    return None
