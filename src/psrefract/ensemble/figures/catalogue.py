"""Which figures a case gets, and what they show. Every job imports this, so it stays light."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from psrefract.study.case import Case

#: Each figure's name in its files, and its title in the report.
CASE_FIGURES = {
    "delays": "One realisation's delays",
    "t_inf": "One realisation's corrected times",
    "delay_spectra": "Spectra of the delays",
    "t_inf_spectra": "Spectra of the corrected times",
    "scaling": "rms against frequency",
    "correlation": "Correlation between channels",
}
#: Figures and claims read no more realisations than this. More would look no different.
MOST_REALISATIONS = 1000
#: The stored covariances are of whole arrival times. Refraction's come from this many realisations.
MOST_CORRELATED = 10


def by_figure(paths: Iterable[str]) -> dict[str, list[str]]:
    """A job's files, under the name of the figure that each holds.

    >>> by_figure(["a@b@delays.pdf", "a@b@delays.png", "figure_1.png"])
    {'delays': ['a@b@delays.pdf', 'a@b@delays.png'], 'figure_1': ['figure_1.png']}
    """
    figures: dict[str, list[str]] = {}
    for path in paths:
        figures.setdefault(Path(path).stem.rpartition("@")[2], []).append(path)
    return figures


def nearest_channels(case: Case, frequencies_ghz: Iterable[float]) -> list[int]:
    """The numbers of the channels nearest some frequencies by ratio: in order, and each once."""
    channels = np.log(case.pulsar["frequencies_ghz"])
    return sorted({int(np.abs(channels - np.log(each)).argmin()) for each in frequencies_ghz})


def spanning_channels(case: Case) -> list[int]:
    """The lowest channel, the highest, and the one nearest their geometric mean."""
    lowest, highest = (case.pulsar["frequencies_ghz"][end] for end in (0, -1))
    return nearest_channels(case, [lowest, np.sqrt(lowest * highest), highest])
