"""The tables and the sentences of the strategy target."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from psrefract.ensemble.strategy.noise_model import binned_spectrum, fit_noise_model
from psrefract.files import parquet
from psrefract.files.atomic import write_text
from psrefract.files.reports import write_csv
from psrefract.units import DAY, NS, YEAR

#: These say which strategy a row is about.
KEYS = ["pulsar", "medium", "choice", "model", "weighting"]
#: What the advice and the figures call each objective.
OBJECTIVES = {"rms": "rms", "slow_rms": "rms below 1/yr"}
ChoiceRow: TypeAlias = Mapping[Hashable, Any]


def read_frames(paths: Sequence[str]) -> pd.DataFrame:
    """Some of our Parquet files, end to end."""
    for path in paths:
        parquet.verify(path)
    return pd.concat([pd.read_parquet(path) for path in paths], ignore_index=True)


def write_strategy(
    picks: Sequence[str], scores: Sequence[str], strategy: str, advice: str, choices: str
) -> None:
    """Write the picked strategies, a sentence for each case, and every choice that was scored."""
    rows = read_frames(picks).drop(columns=["spacing_days", "power_ns2"]).to_dict("records")
    write_csv(strategy, rows)
    write_text(advice, "".join(sentence(row) + "\n" for row in rows if row["recommended"]))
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


def shares_of(row: ChoiceRow) -> dict[str, float]:
    """Each receiver's share of the time in a row, or nothing for a single band."""
    pairs = (pair.split("=") for pair in row["time_shares"].split())
    return {name: float(share) for name, share in pairs}


def sentence(row: ChoiceRow) -> str:
    """A strategy in plain words."""
    if shares := shares_of(row):
        parts = [f"{share:.0%} to {name}" for name, share in shares.items()]
        observe, plain = f"split the time {', '.join(parts)},", "with the time split equally"
    else:
        edges = dict.fromkeys(f"{row[edge]:.3g}" for edge in ("lowest_ghz", "highest_ghz"))
        observe, plain = (
            f"observe {'from' if len(edges) > 1 else 'at'} {' to '.join(edges)} GHz",
            "to the whole band",
        )
    if row["weighting"] == "ism":
        law = f"{_ns(row['ism_error_ns'])} ns at 1.4 GHz, index {-row['ism_exponent']:.1f}"
        weights = f"ISM weights ({law})"
    else:
        weights = f"{row['weighting']} weights"
    median, low, high = (
        _ns(row[f"{row['objective']}_ns_{name}"]) for name in ("median", "p16", "p84")
    )
    spread = (
        f"{low} to {high} ns in 68% of screens" if row["realisations"] > 1 else "from one screen"
    )
    gain = (
        ""
        if np.isnan(row["gain"])
        else f", a gain of {row['gain']:.1f} over a formal 2-term fit {plain}"
    )
    return (
        f"{row['pulsar']} ({row['medium']}): {observe} and use the {row['model']} model with "
        f"{weights}, for an {OBJECTIVES[row['objective']]} of {median} ns ({spread}){gain}."
    )


def _ns(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"
