"""Residuals as DataFrames, and back."""

import math

import numpy as np
import pandas as pd

from psrefract.errors import PsrefractError
from psrefract.files.tables import lacking
from psrefract.toas.residuals import COLUMNS, Pulsar, Residuals
from psrefract.units import KPC, MHZ, US, Floats, Texts

_DESIGN = "design_"


def frame_of(toas: Residuals) -> pd.DataFrame:
    """A row for each TOA. What is known of the pulsar is in ``attrs``."""
    columns = {
        "mjd": toas.mjds,
        "frequency_mhz": toas.frequencies / MHZ,
        "residual_us": toas.values / US,
        "error_us": toas.errors / US,
        "system": toas.systems.tolist(),
        "flux_mjy": toas.fluxes,
    }
    if toas.stated_errors is not None:
        columns["stated_error_us"] = toas.stated_errors / US
    if (toas.back_end_names != toas.systems).any():
        columns["back_end"] = toas.back_end_names.tolist()
    if toas.design is not None:
        columns |= {f"{_DESIGN}{number}": column for number, column in enumerate(toas.design.T)}
    frame, pulsar = pd.DataFrame(columns), toas.pulsar
    longitude, latitude = map(math.degrees, pulsar.position) if pulsar.position else (None, None)
    about = {
        "name": pulsar.name,
        "ecliptic_longitude_deg": longitude,
        "ecliptic_latitude_deg": latitude,
        "distance_kpc": pulsar.distance and pulsar.distance / KPC,
    }
    frame.attrs.update({key: value for key, value in about.items() if value is not None})
    return frame


def residuals_of(frame: pd.DataFrame) -> Residuals:
    """The residuals in a DataFrame, each of which is checked."""
    if missing := [name for name in COLUMNS if name not in frame]:
        others = [str(name) for name in frame if name not in COLUMNS]
        raise PsrefractError(
            f"The DataFrame has no column {lacking(missing, others)}. "
            f"It needs {', '.join(COLUMNS)}."
        )
    if frame.empty:
        raise PsrefractError("The DataFrame has no rows.")
    if frame.columns.has_duplicates:
        raise PsrefractError(
            f"The DataFrame's column {frame.columns[frame.columns.duplicated()][0]} is repeated."
        )
    mjds, frequencies, values, errors = (
        unit * _numbers(frame, name) for name, (unit, *_) in COLUMNS.items()
    )
    design = [_numbers(frame, str(name)) for name in frame.filter(regex=rf"^{_DESIGN}\d+$")]
    stated = US * _numbers(frame, "stated_error_us") if "stated_error_us" in frame else None
    if not np.isfinite(design).all():
        raise PsrefractError(f"The DataFrame's {_DESIGN} columns must hold finite numbers.")
    about = frame.attrs
    position = [about.get(f"ecliptic_{axis}_deg") for axis in ("longitude", "latitude")]
    toas = Residuals(
        *(mjds, frequencies, values, errors),
        systems=_texts(frame, "system") if "system" in frame else np.array(""),
        back_ends=_texts(frame, "back_end") if "back_end" in frame else None,
        fluxes=_numbers(frame, "flux_mjy") if "flux_mjy" in frame else np.array(np.nan),
        design=np.column_stack(design) if design else None,
        pulsar=Pulsar(
            about.get("name"),
            None if None in position else tuple(np.radians(position).tolist()),  # type: ignore[arg-type]
            about.get("distance_kpc") and KPC * about["distance_kpc"],
        ),
        stated_errors=None if stated is None else np.where(stated > 0, stated, errors),
    )
    for row, fault in toas.faults():
        raise PsrefractError(f"The DataFrame's row {frame.index[row]}: {fault}")
    return toas


def _texts(frame: pd.DataFrame, name: str) -> Texts:
    return np.array(frame[name].astype(object).fillna(""), dtype=str)


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    try:
        return frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise PsrefractError(f"The DataFrame's column {name} must hold numbers: {error}.") from None
