"""One pulsar's strain sensitivity after the timing-model fit, through hasasia."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from hasasia import sensitivity
from scipy import fft

from psrefract.ensemble.strategy.figures import colours_of, comparable
from psrefract.ensemble.strategy.tables import KEYS, read_frames
from psrefract.estimators.series.background import background_strain
from psrefract.estimators.series.statistics import Sampling
from psrefract.files.plotting.style import GREY, PAGE_WIDTH, drawing
from psrefract.files.plotting.weightings import style_of
from psrefract.files.reports import write_csv
from psrefract.units import DAY, NS, YEAR, Floats

#: hasasia inverts a matrix over the epochs. Beyond this many, neighbouring epochs are merged.
_MOST_EPOCHS = 1000


def strain_sensitivity(power: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the characteristic strain there.

    ``power`` is the mean square, in s², of each cosine coefficient of the noise but the first.
    """
    # Merging epochs keeps the span and the spectrum, up to a lower Nyquist frequency.
    merged = max(1.0, (len(power) + 1) / _MOST_EPOCHS)
    power, spacing = np.append(power[0], power)[:_MOST_EPOCHS] / merged, spacing * merged
    times, cosines = (
        spacing * np.arange(len(power)),
        fft.dct(np.eye(len(power)), axis=0, norm="ortho"),
    )
    covariance = cosines.T @ (power[:, None] * cosines)
    sampling = Sampling(times / DAY, burg_order=1)
    frequencies = np.geomspace(sampling.lowest / 2, sampling.nyquist, 150) / YEAR
    if sampling.timing_basis.shape[1] == len(times):  # the timing model absorbs everything
        return frequencies, np.full(len(frequencies), np.nan)
    pulsar = sensitivity.Pulsar(
        times, np.sqrt(covariance.diagonal()), designmatrix=sampling.timing_basis, N=covariance
    )
    return frequencies, np.asarray(sensitivity.Spectrum(pulsar, freqs=frequencies).h_c)


def write_sensitivity(picks: str, table: str, figures: Iterable[str]) -> None:
    """Tabulate the sensitivity of each of a case's strategies, and draw the comparable ones."""
    rows, curves = read_frames([picks]), []
    for row in rows.to_dict("records"):
        frequencies, strain = strain_sensitivity(
            NS**2 * row["power_ns2"], DAY * row["spacing_days"]
        )
        columns = {
            "frequency_per_yr": frequencies * YEAR,
            "characteristic_strain": strain,
            "background_strain": background_strain(frequencies * YEAR),
        }
        curves.append(pd.DataFrame({key: row[key] for key in KEYS} | columns))
    write_csv(table, pd.concat(curves).to_dict("records"))

    with drawing(figures, PAGE_WIDTH, 3.6) as figure:
        axes, colours = figure.subplots(), colours_of(rows)
        for n in comparable(rows).index:
            curve, (model, weighting) = curves[n], curves[n].iloc[0][["model", "weighting"]]
            x, y, label = (
                curve["frequency_per_yr"],
                curve["characteristic_strain"],
                f"{model}, {weighting}",
            )
            axes.plot(x, y, color=colours[model], ls=style_of(weighting).dashes, label=label)
        label = "background:\n" + r"$A = 2.4 \times 10^{-15}$, $\gamma = 13/3$"
        axes.plot(
            frequencies * YEAR, background_strain(frequencies * YEAR), c=GREY, lw=1.8, label=label
        )
        pulsar, medium, choice = comparable(rows).iloc[0][KEYS[:3]]
        axes.set(
            xscale="log",
            yscale="log",
            xlabel=r"frequency (yr$^{-1}$)",
            ylabel="characteristic strain",
        )
        axes.set_title(
            f"{pulsar}, {medium}: each estimator's {choice.replace('_', ' ')}, after the timing fit"
        )
        figure.legend(loc="outside right center")
