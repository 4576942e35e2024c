"""One realisation, without the workflow."""

import numbers

import pandas as pd
import pyarrow as pa

from psrefract.errors import PsrefractError
from psrefract.study.load import Study, case_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delay_rows, delays_through


def simulate(study: Study, pulsar: str, medium: str, realisation: int) -> pd.DataFrame:
    """Simulate one realisation of a pulsar behind a medium.

    Parameters
    ----------
    study
        From ``load_study``.
    pulsar, medium
        Names in the study.
    realisation
        Its number, from 0. It may lie beyond the study's ``realisations``.

    Returns
    -------
    pandas.DataFrame
        The rows that a run writes to ``results/delays``, one for each epoch and channel.
        Beside ``mjd`` and ``frequency_ghz``, it has each delay in ns, their sum ``total_ns``, the
        relative ``flux``, and ``noise_ns`` with its ``toa_error_ns``. For a pulsar with a
        ``pulse_width_us``, the sum is the arrival time that a template gives, and ``template_ns``
        is what that adds to the mean delay.

    Examples
    --------
    >>> import psrefract
    >>> rows = psrefract.simulate(psrefract.load_study(), "B1937+21", "kolmogorov", 3)
    >>> rows.pivot(index="mjd", columns="frequency_ghz", values="total_ns").shape
    (500, 12)
    """
    if not isinstance(study, Study):
        raise PsrefractError(f"The study must come from load_study, but it is {type(study)}.")
    if not isinstance(realisation, numbers.Integral) or realisation < 0:
        raise PsrefractError(f"realisation is {realisation!r}. It must be a whole number from 0.")
    case = case_of(study, pulsar, medium)
    rows = delay_rows(case, int(realisation), delays_through(case, screen_of(case, realisation)))
    # Arrow repeats a name far faster than pandas converts a column of them.
    count, names = len(rows["mjd"]), {"pulsar": pulsar, "medium": medium}
    labels = {key: pa.repeat(name, count).to_pandas() for key, name in names.items()}
    return pd.DataFrame(rows | labels | {"realisation": int(realisation)}, copy=False)
