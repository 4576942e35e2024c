"""The columns that say whose rows they are."""

import numpy as np

from psrefract.files.parquet import Columns
from psrefract.study.case import Case


def labelled(case: Case, columns: Columns, realisation: int | None = None) -> Columns:
    """The columns, after ``pulsar``, ``medium`` and, if there is one, ``realisation``."""
    count = len(next(iter(columns.values())))
    labels = {"pulsar": case.pulsar["name"], "medium": case.medium["name"]}
    labels |= {} if realisation is None else {"realisation": realisation}
    return {name: np.broadcast_to(value, count) for name, value in labels.items()} | columns
