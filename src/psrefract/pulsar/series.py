"""What every estimator makes of real data."""

from dataclasses import dataclass

from psrefract.estimators.per_epoch.weights import IsmError
from psrefract.units import Floats, Integers


@dataclass(frozen=True)
class Series:
    """t_∞ under one model and weighting, at the epochs that have enough channels for it. In SI."""

    model: str
    weighting: str
    #: How many channels an epoch needs.
    channels_needed: int
    #: Which epochs have them.
    epochs: Integers
    t_inf: Floats
    errors: Floats
    #: The electron column, if the model has a term in ν⁻².
    columns: Floats | None = None
    #: The σ_ISM in the weights, if they have one.
    ism: IsmError | None = None
    #: Those of the electron column, if the model gives them.
    column_errors: Floats | None = None
