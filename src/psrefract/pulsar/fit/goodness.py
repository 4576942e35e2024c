"""Whether the recommended model describes the data: its whitened residuals, and their χ²."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.tables import ResultRow, date_text
from psrefract.units import MHZ, Flags

#: A part of the data is said to be fitted badly if chance would give its χ² this seldom.
_CHANCE = 1e-3


def whitened_rows(analysis: Analysis) -> Iterator[ResultRow]:
    """A row for each cell. Under a good model the values are independent, with an rms near 1."""
    sample, checks = analysis.fitted.sample, analysis.best.checks
    for cell, value in enumerate(checks.whitened):
        yield {
            "mjd": date_text(sample.mjds[cell]),
            "frequency_mhz": sample.frequencies[cell] / MHZ,
            "receiver": analysis.receivers[sample.receivers[cell]],
            "whitened": value,
        }


def goodness_rows(analysis: Analysis) -> Iterator[ResultRow]:
    """χ² for all the cells, for each receiver's band, and for each year from the first date."""
    sample, checks = analysis.fitted.sample, analysis.best.checks
    years = (sample.mjds - sample.mjds.min()) // 365.25
    parts: list[tuple[str, str, Flags]] = [("all", "all", years >= 0)]
    parts += [("band", name, sample.receivers == n) for n, name in enumerate(analysis.receivers)]
    parts += [("time", f"year {year + 1:.0f}", years == year) for year in np.unique(years)]
    for by, part, rows in parts:
        chi2, freedom = float(np.sum(checks.whitened[rows] ** 2)), float(checks.freedom[rows].sum())
        yield {
            "by": by,
            "part": part,
            "cells": int(rows.sum()),
            "chi2": chi2,
            "degrees_of_freedom": freedom,
            "chance": float(special.chdtrc(freedom, chi2)) if freedom > 1 else np.nan,
        }


def goodness_words(analysis: Analysis) -> str:
    """The whole χ², any part that is fitted badly, and any doubt about the search."""
    whole, *parts = goodness_rows(analysis)
    text = "Its whitened residuals have a chi-squared of {chi2:.0f} for {degrees_of_freedom:.0f} "
    text = text.format(**whole) + "degrees of freedom, which the fitted noise all but ensures. "
    bad = [str(row["part"]) for row in parts if np.less(row["chance"], _CHANCE)]  # type: ignore[call-overload]
    text += f"They are too large in {', '.join(bad)}." if bad else "No band or year stands out."
    if unfinished := [name for name, each in analysis.fitted.optima.items() if not each.converged]:
        text += f" The search did not converge for {', '.join(unfinished)}."
    if limits := analysis.best.optimum.on_bounds():
        text += f" These parameters lie on a bound, so they are only limits: {', '.join(limits)}."
    return text
