"""``psrefract fit`` as files: from a pulsar's data to a folder of results."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from psrefract.figures.style import drawing
from psrefract.files.atomic import check_outputs, write_text
from psrefract.files.reports import write_csv
from psrefract.fitting import figure, report
from psrefract.fitting.analysis import Analysis
from psrefract.fitting.averaging import OUTLYING
from psrefract.fitting.files import CORRECTED, FILES
from psrefract.fitting.noise_dictionary import noise_dictionary
from psrefract.fitting.options import Options
from psrefract.fitting.sample import Places
from psrefract.fitting.study import study_text
from psrefract.loading import load_data, naming
from psrefract.observed.report import channel_rows, epoch_rows, t_inf_rows
from psrefract.telling import working
from psrefract.units import Floats


def fit_to_folder(
    first: Path,
    tim: Path | None,
    out: Path,
    options: Options,
    *,
    ephemeris: str | None = None,
    dialect: str | None = None,
    name: str | None = None,
) -> str:
    """Fit a table, a feather file, or a par and a tim file. Gives the summary that it wrote.

    ``name`` is for a pulsar whose data do not name it. Without it, the file's name serves.
    """
    data = load_data(first, tim, ephemeris=ephemeris, dialect=dialect, refit=tim is not None)
    check_outputs([out / file for file in FILES + CORRECTED * (tim is not None)], data.paths)
    toas = data.residuals
    toas = replace(toas, pulsar=replace(toas.pulsar, name=toas.pulsar.name or name or first.stem))
    with working("fitting"), naming(tim or first):
        analysis = options.analyse(toas)
    with working("writing the results"):
        cells, series = analysis.cells, [each.series for each in analysis.outcomes.values()]
        summary = f"{report.table(analysis)}\n\n{report.summary(analysis)}\n"
        write_csv(out / "t_inf.csv", t_inf_rows(cells, series))
        write_csv(out / "epochs.csv", epoch_rows(cells))
        write_csv(out / "channels.csv", channel_rows(cells))
        write_csv(out / "models.csv", report.model_rows(analysis))
        write_csv(out / "parameters.csv", report.parameter_rows(analysis))
        write_csv(out / "screen.csv", [report.screen_row(analysis)])
        write_text(out / "summary.txt", summary)
        write_text(out / "study.yaml", study_text(analysis))
        write_text(
            out / "noise.json",
            json.dumps(noise_dictionary(analysis, analysis.recommended), indent=2) + "\n",
        )
        with drawing([out / "fit.pdf", out / "fit.png"], *figure.SIZE) as page:
            figure.draw_fit(page, analysis)
        if data.solution:
            from psrefract.timing.corrected import corrected_pair  # it needs PINT

            delays = np.empty(len(toas.mjds))
            delays[toas.order()] = chromatic_delays(analysis)
            texts = corrected_pair(data.solution, delays, analysis.recommended)
            for file, text in zip(CORRECTED, texts, strict=True):
                write_text(out / file, text)
    return summary


def chromatic_delays(analysis: Analysis) -> Floats:
    """The recommended model's delay of each TOA, with the steady part that its channel has."""
    cells, outcome = analysis.cells, analysis.outcomes[analysis.recommended]
    toas = cells.residuals
    places = Places.of(toas.mjds, toas.frequencies, toas.pulsar.position)
    delays = outcome.correction.delays(places)
    left = toas.values - outcome.series.t_inf[cells.epochs] - delays
    for channel in range(len(cells.frequencies)):
        rows = cells.channels == channel
        dispersion = places.power(2)[rows]
        sloped = np.ptp(dispersion) > 0.01 * dispersion.mean() and rows.sum() > 5
        terms = np.vander(dispersion - dispersion.mean(), 1 + sloped)
        roots = 1 / toas.errors[rows]
        for _pass in range(3):  # reweighted, because an outlier must not set a constant either
            steady = terms @ np.linalg.lstsq(terms * roots[:, None], left[rows] * roots)[0]
            roots = 1 / np.hypot(toas.errors[rows], (left[rows] - steady) / OUTLYING)
        delays[rows] += steady
    return delays
