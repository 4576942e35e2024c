"""The tables and the advice of the strategy target."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from psrefract.ensemble.strategy.advice import in_words
from psrefract.ensemble.strategy.noise_model import binned_spectrum, fit_noise_model
from psrefract.files import parquet
from psrefract.files.atomic import write_text
from psrefract.files.reports import write_csv
from psrefract.units import DAY, NS, YEAR

#: These say which strategy a row is about.
KEYS = ["pulsar", "medium", "choice", "model", "weighting"]


def read_frames(paths: Sequence[str]) -> pd.DataFrame:
    """Some of our Parquet files, end to end."""
    for path in paths:
        parquet.verify(path)
    return pd.concat([pd.read_parquet(path) for path in paths], ignore_index=True)


def write_strategy(
    picks: Sequence[str], scores: Sequence[str], strategy: str, advice: str, choices: str
) -> None:
    """Write the picked strategies, the advice for each case, and every choice that was scored."""
    rows = read_frames(picks).drop(columns=["spacing_days", "power_ns2"]).to_dict("records")
    write_csv(strategy, rows)
    write_text(advice, "".join(in_words(row, rows) for row in rows if row["recommended"]))
    write_csv(choices, read_frames(scores).to_dict("records"))


def write_noise(picks: Sequence[str], models: str, spectra: str) -> None:
    """Write each strategy's noise as a white level and a power law, and as a table."""
    fitted, tabulated = [], []
    for row in read_frames(picks).to_dict("records"):
        keys, spacing = {key: row[key] for key in KEYS}, DAY * row["spacing_days"]
        frequencies, spectrum = binned_spectrum(NS**2 * row["power_ns2"], spacing)
        model, misfit = fit_noise_model(frequencies, spectrum, spacing)
        fitted.append(
            keys
            | {"white_level_ns": model.white_level / NS, "spacing_days": row["spacing_days"]}
            | {"log10_A": model.log10_amplitude, "gamma": model.gamma}
            | {
                "misfit_rms_dex": np.sqrt(np.mean(misfit**2)),
                "misfit_worst_dex": np.abs(misfit).max(),
            }
        )
        tabulated += [
            keys
            | {"frequency_per_yr": frequency * YEAR, "spectrum_ns2_yr": power / NS**2 / YEAR}
            | {"frequency_hz": frequency, "spectrum_s2_per_hz": power}
            for frequency, power in zip(frequencies, spectrum, strict=True)
        ]
    write_csv(models, fitted)
    write_csv(spectra, tabulated)
