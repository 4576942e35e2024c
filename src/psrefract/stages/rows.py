"""The columns that say whose rows they are."""

import numpy as np

from psrefract.files.parquet import Columns
from psrefract.study.case import Case


def labelled(case: Case, columns: Columns, realisation: int | None = None) -> Columns:
    """The columns, after ``pulsar``, ``medium`` and, if there is one, ``realisation``."""
    count = len(next(iter(columns.values())))
    labels = names_of(case) | ({} if realisation is None else {"realisation": realisation})
    return {name: np.broadcast_to(value, count) for name, value in labels.items()} | columns


def names_of(case: Case) -> dict[str, str | int]:
    """The first two cells of any row about a case."""
    return {"pulsar": case.pulsar["name"], "medium": case.medium["name"]}
