"""Step 1, which alone needs PINT and an ephemeris: a pulsar's timing model and ideal TOAs."""

from psrefract.files.atomic import write_text
from psrefract.study.case import Case
from psrefract.toas.ideal import IdealPair
from psrefract.toas.par_tim.extra import require_pint


def ideal_pair(case: Case) -> IdealPair:
    """What every realisation of a case starts from."""
    require_pint()
    from psrefract.ensemble.datasets.geocentric import geocentric_pair

    return geocentric_pair(case)


def write_ideal_pair(case: Case, path: str) -> None:
    """Store it for the next step."""
    write_text(path, ideal_pair(case).to_json())
