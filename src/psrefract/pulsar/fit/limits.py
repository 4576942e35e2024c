"""The least and the most data that a fit takes."""

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.sample import Sample
from psrefract.messages import counted
from psrefract.pulsar.fit.averaging import observations_of
from psrefract.pulsar.grid import EpochGrid

MOST_CELLS, MOST_EPOCHS = 8000, 3000
_FEWEST_EPOCHS, _FEWEST_SPARE_CELLS = 10, 20
#: An epoch tells DM from t_∞ if its cells span this factor in frequency.
_LEAST_BAND = 1.25


def check_size(grid: EpochGrid, margin: float = 1) -> None:
    """Refuse data that pass the limits by that factor."""
    cells, epochs = labels(observations_of(grid), grid.channels).max() + 1, len(grid.mjds)
    if cells > margin * MOST_CELLS or epochs > margin * MOST_EPOCHS:
        raise PsrefractError(
            f"Its {epochs:,} epochs have {cells:,} cells, and a fit's limits are {MOST_EPOCHS:,} "
            f"and {MOST_CELLS:,}. A cell is a part of one receiver's band in one observation. "
            "Split the data in time."
        )


def check_content(sample: Sample, window: float) -> None:
    """Refuse data that are too few, or too narrow in frequency."""
    if (epochs := int(sample.epochs.max()) + 1) < _FEWEST_EPOCHS:
        raise PsrefractError(
            f"It has {counted(epochs, 'epoch')}, and a fit needs at least {_FEWEST_EPOCHS}. "
            "psrefract mitigate fits each epoch alone."
        )
    bands = [sample.frequencies[sample.epochs == epoch] for epoch in np.unique(sample.epochs)]
    broad = sum(band.max() > _LEAST_BAND * band.min() for band in bands)
    if broad < _FEWEST_EPOCHS / 2:
        raise PsrefractError(
            f"Its band is too narrow to tell the ISM from t_inf: {broad} of its {len(bands)} "
            f"epochs of up to {window:g} d span a factor of {_LEAST_BAND} in frequency. A fit "
            f"needs {_FEWEST_EPOCHS // 2}. Add another band, or widen --window-days if it is days "
            "away."
        )
    if (spare := len(sample) - sample.free.shape[1]) < _FEWEST_SPARE_CELLS:
        raise PsrefractError(
            f"It has too little data: the timing model and the constants leave {spare} of its "
            f"{len(sample)} cells, and a fit needs {_FEWEST_SPARE_CELLS}."
        )
