"""How the delays change across the band: their size, and the correlation between channels."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from psrefract.ensemble.figures.catalogue import MOST_REALISATIONS
from psrefract.ensemble.figures.labels import TERM_LABELS, case_label, channel_label
from psrefract.ensemble.figures.reading import read_terms
from psrefract.files import parquet
from psrefract.files.plotting.axes import DASHES, draw_band, make_logarithmic
from psrefract.files.plotting.style import BLACK, COLOURS, COLUMN_WIDTH, PAGE_WIDTH, drawing
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.white_noise import noise_of
from psrefract.units import GHZ, NS, Floats

#: The stored covariances are of whole arrival times, so refraction's is simulated again.
_MOST_SIMULATED = 10


def draw_scaling(case: Case, statistics: Sequence[str], paths: Iterable[str]) -> None:
    """Draw the rms of each delay against radio frequency, and the white noise."""
    channels, frequencies = range(len(case.frequencies)), case.frequencies / GHZ
    terms = read_terms(case, statistics, ["rms_ns"], channels)
    with drawing(paths, COLUMN_WIDTH, 3.3) as figure:
        axes = figure.add_subplot()
        make_logarithmic(axes, axes.xaxis, 5)
        make_logarithmic(axes, axes.yaxis, 8)
        for (term, label), colour, dashes in zip(
            TERM_LABELS.items(), COLOURS, DASHES, strict=False
        ):
            rms = np.column_stack([terms[term, channel]["rms_ns"] for channel in channels])
            draw_band(axes, frequencies, rms, colour, ls=dashes, label=label)
        errors = noise_of(case).errors / NS
        axes.plot(frequencies, errors, ".", color=BLACK, markersize=3, label="Noise")
        axes.set(xlabel="Radio frequency (GHz)", ylabel="rms (ns)")
        axes.set_title(case_label(case), wrap=True)
        figure.legend(loc="outside lower center", ncols=4, columnspacing=1, handlelength=2.4)


def draw_correlation(case: Case, covariances: Sequence[str], paths: Iterable[str]) -> None:
    """Draw the correlation between channels, of the arrival times and of refraction alone."""
    groups = islice(parquet.read_groups(covariances, ["covariance_ns2"]), MOST_REALISATIONS)
    arrivals, count = mean_correlation(group["covariance_ns2"] for group in groups)
    simulated = range(min(count, _MOST_SIMULATED))
    refraction, few = mean_correlation(_refractive_covariance(case, n) for n in simulated)
    with drawing(paths, PAGE_WIDTH, 3.3) as figure:
        left, right = figure.subplots(1, 2)
        _draw_matrix(left, case, arrivals, f"Arrival times, with noise (mean of {count})")
        image = _draw_matrix(right, case, refraction, f"All delays but DM (mean of {few})")
        figure.colorbar(image, label="Correlation over the epochs", ticks=np.linspace(-1, 1, 5))
        figure.suptitle(case_label(case), size=8)


def mean_correlation(covariances: Iterable[Floats]) -> tuple[Floats, int]:
    """The mean of some covariances' correlations, and their number. A constant's is NaN."""
    total, count = np.zeros(()), 0
    for covariance in covariances:
        rms = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), np.nan))
        total, count = total + covariance / np.outer(rms, rms), count + 1
    return total / count, count


def _refractive_covariance(case: Case, realisation: int) -> Floats:
    delays = delays_through(case, screen_of(case, realisation))
    refractive = total_of(case, delays) - delays.dm
    return np.atleast_2d(np.cov(refractive - refractive[0], rowvar=False))


def _draw_matrix(axes: Axes, case: Case, correlation: Floats, title: str) -> AxesImage:
    image = axes.imshow(correlation, "RdBu_r", vmin=-1, vmax=1, origin="lower", aspect="auto")
    image.set_interpolation("nearest")
    shown = range(0, len(correlation), (len(correlation) + 5) // 6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(shown, [channel_label(case, n).removesuffix(" GHz") for n in shown])
        axis.set_label_text("Channel (GHz)")
    axes.set_title(title)
    return image
