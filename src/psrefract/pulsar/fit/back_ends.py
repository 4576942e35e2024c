"""White noise as enterprise has it: an EFAC, an EQUAD and an ECORR for each back end.

A TOA's variance is EFAC² σ² plus the square of what is called the EQUAD here. enterprise's
``t2equad`` is that over the EFAC. An ECORR is shared by the TOAs of one sub-integration.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import approx_fprime, minimize
from scipy.sparse.linalg import splu

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.outliers import OUTLYING
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.terms.term import Parameter, Term, Values, VariancePrior
from psrefract.estimators.likelihood.terms.white import Layout, Noise
from psrefract.pulsar.fit.averaging import observations_of, sub_integrations_of
from psrefract.pulsar.grid import EpochGrid
from psrefract.units import NS, Floats, Integers, Texts

#: A back end needs this many more TOAs than cells to show its EFAC and EQUAD. To show its ECORR,
#: it needs this many more sub-integrations than observations.
_FEWEST_SPARE = 20
#: The ranges of an EFAC, and of an EQUAD or an ECORR in ns.
_EFACS, _ADDED_NS = (0.1, 30), (0.1, 1e7)
#: The step of the derivatives, as a share of the variance that the TOAs have.
_STEP = 0.01


def key_of(back_end: str, name: str) -> str:
    """The name of one back end's parameter. The back end may have none of its own."""
    return f"{back_end}_{name}" if back_end else name


def noise_of_back_ends(names: Texts) -> list[Term]:
    """The three terms, for back ends with these sorted names."""

    def each(kind: str, low: float, high: float, start: float | None = None) -> list[Parameter]:
        return [Parameter(key_of(name, kind), low, high, start=start) for name in names]

    return [
        Noise("efac", each("efac", *_EFACS, start=1), _scaled),
        Noise("equad", each("equad", *_ADDED_NS), _added),
        Noise("ecorr", each("ecorr", *_ADDED_NS), _shared),
    ]


def entries_of(names: Texts, values: Values) -> Iterator[tuple[str, str, float]]:
    """For each of those parameters: its name, its key in enterprise, and its value there."""
    for name in names:
        efac, equad, ecorr = (key_of(name, kind) for kind in ("efac", "equad", "ecorr"))
        yield efac, efac, values[efac]
        yield equad, key_of(name, "log10_t2equad"), np.log10(values[equad] * NS / values[efac])
        yield ecorr, key_of(name, "log10_ecorr"), np.log10(values[ecorr] * NS)


def _scaled(sample: Sample) -> Layout:
    return Layout(np.arange(len(sample)), sample.back_ends, sample.errors)


def _added(sample: Sample) -> Layout:
    return Layout(np.arange(len(sample)), sample.back_ends, NS * sample.equad_shares**0.5)


def _shared(sample: Sample) -> Layout:
    return Layout(sample.ecorr_shares, sample.back_ends, NS)


def noise_within_cells(grid: EpochGrid, delays: Floats) -> Iterator[tuple[Values, VariancePrior]]:
    """What each back end's TOAs show within their cells: its likeliest noise, and how well known.

    The cells' means alone could not tell the three noises apart.
    """
    toas, observations = grid.residuals, observations_of(grid)
    cells, subs = labels(observations, grid.channels), sub_integrations_of(toas)
    for name in np.unique(toas.back_end_names):
        rows = toas.back_end_names == name
        if rows.sum() - len(np.unique(cells[rows])) < _FEWEST_SPARE:
            continue
        joined = rows & (subs >= 0)
        spare = len(np.unique(subs[joined])) - len(np.unique(observations[joined]))
        own = subs[rows] if spare >= _FEWEST_SPARE else np.full(rows.sum(), -1)
        scatter = _Scatter((toas.values - delays)[rows], toas.errors[rows], cells[rows], own)
        yield scatter.likeliest([key_of(name, kind) for kind in ("efac", "equad", "ecorr")])


class _Scatter:
    """The restricted likelihood of one back end's TOAs, with each cell's mean free.

    Its parameters are EFAC², EQUAD² and, if any TOA has a sub-integration, ECORR². The last two are
    in units of the usual error. A noise that is absent reaches its bound, as a logarithm would not.
    """

    def __init__(self, values: Floats, errors: Floats, cells: Integers, subs: Integers) -> None:
        self._subs, self._unit = subs, float(np.median(errors))
        self._values, self._errors, self._cells = values, errors, labels(cells)
        self._groups = labels(subs)
        self._count = 3 if (subs >= 0).any() else 2

    def likeliest(self, names: Sequence[str]) -> tuple[Values, VariancePrior]:
        """The best values with the worst outliers left out, and the likelihood about them."""
        names = names[: self._count]
        units = np.square([1, self._unit / NS, self._unit / NS][: self._count])
        bounds = np.square([_EFACS, _ADDED_NS, _ADDED_NS][: self._count]) / units[:, None]
        start = np.clip([1, 0.2, 2][: self._count], *bounds.T)
        best = minimize(lambda x: self._deviance(x)[0], start, bounds=bounds).x
        squares = self._deviance(best)[1]
        if (wild := squares > max(OUTLYING**2, squares.max() / 2)).any():
            rest = self._values[~wild], self._errors[~wild], self._cells[~wild], self._subs[~wild]
            return _Scatter(*rest).likeliest(names)

        def slopes(at: Floats) -> Floats:
            found: Floats = approx_fprime(at, lambda x: self._deviance(x)[0], 1e-4 * step)
            return found

        step = _STEP * best[:2].sum()
        hessian = approx_fprime(best, slopes, step)
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        # Equal errors make EFAC and EQUAD one noise, and leave a direction with no curvature.
        curvatures = np.maximum(np.abs(curvatures), 1e-4 * curvatures.max())
        peak = best - axes @ (slopes(best) @ axes / curvatures)  # it may lie beyond a bound
        prior = VariancePrior(names, units * peak, (axes * np.sqrt(curvatures / 2)).T / units)
        return dict(zip(names, np.sqrt(units * best).tolist(), strict=True)), prior

    def _deviance(self, variances: Floats) -> tuple[float, Floats]:
        """−2 ln L, and each TOA's χ²."""
        weights = 1 / (variances[0] * self._errors**2 + variances[1] * self._unit**2)
        cells, totals = self._cells, np.bincount(self._cells, weights)

        def within(values: Floats) -> Floats:
            return values - (np.bincount(cells, weights * values) / totals)[cells]

        left, total = within(self._values), np.log(totals).sum() - np.log(weights).sum()
        if len(variances) > 2:
            groups, sizes = self._groups, self._unit * np.sqrt(variances[2]) * (self._subs >= 0)
            pulls = weights * sizes
            shared = sparse.csr_array((pulls / np.sqrt(totals)[cells], (cells, groups)))
            own = sparse.diags_array(1 + np.bincount(groups, pulls * sizes), format="csc")
            factor = splu(own - shared.T @ shared)
            draws = factor.solve(np.bincount(groups, pulls * left))
            total += draws @ draws + np.log(np.abs(factor.U.diagonal())).sum()
            left = left - within(sizes * draws[groups])
        return total + weights @ left**2, weights * left**2
