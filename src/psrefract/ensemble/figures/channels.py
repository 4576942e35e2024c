"""How the delays change across the band: their size, and the correlation between channels."""

from collections.abc import Iterable, Sequence
from itertools import cycle, islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from psrefract.ensemble.figures.catalogue import MOST_CORRELATED, MOST_REALISATIONS
from psrefract.ensemble.figures.labels import (
    BANDS_IN_WORDS,
    case_in_words,
    channel_label,
    qualified,
    terms_in_words,
    terms_of,
)
from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.reading import read_delays, read_terms
from psrefract.files import parquet
from psrefract.files.plotting.axes import DASHES, draw_band, make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import COLOURS, COLUMN_WIDTH, PAGE_WIDTH, drawing, ink
from psrefract.messages import counted
from psrefract.study.case import Case
from psrefract.study.white_noise import noise_of
from psrefract.units import GHZ, NS, Floats


def draw_scaling(case: Case, statistics: Sequence[str], paths: Iterable[str]) -> Plate:
    """Draw the rms of each delay against radio frequency, and the white noise."""
    channels, frequencies = range(len(case.frequencies)), case.frequencies / GHZ
    terms = read_terms(case, statistics, ["rms_ns"], channels)
    with drawing(paths, COLUMN_WIDTH, 3.3, look_of(case.settings)) as figure:
        axes = figure.add_subplot()
        for (term, label), colour, dashes in zip(
            terms_of(case).items(), COLOURS, cycle(DASHES), strict=False
        ):
            rms = np.column_stack([terms[term, channel]["rms_ns"] for channel in channels])
            band = draw_band(axes, frequencies, rms, colour, ls=dashes, label=label)
            columns = {f"rms_ns_{name}": values for name, values in band.items()}
            figure.record(term=term, frequency_ghz=frequencies, **columns)
        errors = noise_of(case).errors / NS
        axes.plot(frequencies, errors, ".", color=ink(), markersize=3, label="Noise")
        figure.record(term="noise", frequency_ghz=frequencies, rms_ns_median=errors)
        make_logarithmic(axes, axes.xaxis, 5)
        make_logarithmic(axes, axes.yaxis, 8)
        axes.set(xlabel="Radio frequency (GHz)", ylabel="rms delay (ns)")
        figure.legend(loc="outside upper center", ncols=4, columnspacing=1, handlelength=2.4)
        figure.caption = qualified(
            f"The rms of each delay against radio frequency, for {case_in_words(case)}: "
            f"{terms_in_words(case)}. Lines are medians over "
            f"{counted(len(rms), 'simulated screen')}, "
            f"{BANDS_IN_WORDS}. Dots are each channel's formal error.",
            len(rms),
        )
    return figure


def draw_correlation(
    case: Case, covariances: Sequence[str], delays: Sequence[str], paths: Iterable[str]
) -> Plate:
    """Draw the correlation between channels, of the arrival times and of refraction alone."""
    groups = islice(parquet.read_groups(covariances, ["covariance_ns2"]), MOST_REALISATIONS)
    arrivals, count = mean_correlation(group["covariance_ns2"] for group in groups)
    first = read_delays(case, delays, ["total_ns", "dm_ns"], range(min(count, MOST_CORRELATED)))
    refraction, few = mean_correlation(_covariance(r["total_ns"] - r["dm_ns"]) for r in first)
    ghz = np.array(case.pulsar["frequencies_ghz"])
    with drawing(paths, PAGE_WIDTH, 3.1, look_of(case.settings)) as figure:
        left, right = figure.subplots(1, 2)
        _draw_matrix(left, case, arrivals, "(a) Arrival times, with noise")
        image = _draw_matrix(right, case, refraction, "(b) All delays but DM")
        figure.colorbar(image, label="Correlation coefficient", ticks=np.linspace(-1, 1, 5))
        figure.record(
            frequency_ghz=ghz[:, None],
            other_frequency_ghz=ghz,
            arrival_correlation=arrivals,
            refraction_correlation=refraction,
        )
        figure.caption = (
            f"The correlation over time between radio channels, for {case_in_words(case)}. "
            "(a) Whole arrival times with their white noise, as a mean over "
            f"{counted(count, 'simulated screen')}. (b) The delays that remain without the "
            f"dispersion on the direct line of sight, and without noise, as a mean over {few}. A "
            "channel in which they are constant is blank."
        )
    return figure


def mean_correlation(covariances: Iterable[Floats]) -> tuple[Floats, int]:
    """The mean of some covariances' correlations, and their number. A constant's is NaN."""
    total, count = np.zeros(()), 0
    for covariance in covariances:
        rms = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), np.nan))
        total, count = total + covariance / np.outer(rms, rms), count + 1
    return total / count, count


def _covariance(delays: Floats) -> Floats:
    return np.atleast_2d(np.cov(delays - delays[0], rowvar=False))


def _draw_matrix(axes: Axes, case: Case, correlation: Floats, heading: str) -> AxesImage:
    image = axes.imshow(correlation, "RdBu_r", vmin=-1, vmax=1, origin="lower", aspect="auto")
    image.set_interpolation("nearest")
    shown = range(0, len(correlation), (len(correlation) + 5) // 6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(shown, [channel_label(case, n).removesuffix(" GHz") for n in shown])
        axis.set_label_text("Radio frequency (GHz)")
    axes.set_title(heading)
    axes.grid(visible=False)
    return image
