"""``psrefract fit`` as files: from a pulsar's data to a folder of results."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from psrefract.files.atomic import check_outputs, write_text
from psrefract.files.plotting.style import drawing
from psrefract.files.reports import write_csv
from psrefract.messages import working
from psrefract.pulsar.fit import figure, report
from psrefract.pulsar.fit.files import CORRECTED, FILES
from psrefract.pulsar.fit.noise_dictionary import noise_dictionary
from psrefract.pulsar.fit.options import Options
from psrefract.pulsar.fit.single_toas import chromatic_delays
from psrefract.pulsar.fit.study import study_text
from psrefract.pulsar.tables import channel_rows, epoch_rows, t_inf_rows
from psrefract.toas.load import load_data, naming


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
            from psrefract.toas.par_tim.corrected import corrected_pair  # it needs PINT

            delays = np.empty(len(toas.mjds))
            delays[toas.order()] = chromatic_delays(analysis, analysis.recommended)
            texts = corrected_pair(data.solution, delays, analysis.recommended)
            for file, text in zip(CORRECTED, texts, strict=True):
                write_text(out / file, text)
    return summary
