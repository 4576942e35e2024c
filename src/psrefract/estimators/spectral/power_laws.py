"""The timing arrays' way: Gaussian processes with power laws in time, fitted by likelihood.

Each process has one shape across the channels, and enterprise's spectrum,
P(f) = A²/(12π²) (f × 1 yr)^−γ yr³. The shapes are (ν/1.4 GHz)^−2 for DM, (ν/1.4 GHz)^−χ for the
chromatic process, and 1 within a band for that band's red noise and its white noise.

The cosine coefficients of such processes are nearly independent, so the likelihood needs only the
cross-spectrum. Fitting the mean of many screens' then costs no more than fitting one. Those
screens are taken without their steady solar wind. The power laws run up to the Nyquist frequency.
"""

from dataclasses import dataclass

import numpy as np

from psrefract.delays.noise import power_law_spectrum
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, Training
from psrefract.units import DAY, GHZ, YEAR, Floats

#: Each channel is a band, up to this many. Beyond that, neighbours share one.
MOST_BANDS = 32
#: The ranges of each red process's γ, and of χ.
_GAMMAS, _INDICES = (0.0, 7.0), (2.5, 10.0)
#: The likelihood has several maxima, so χ starts from each of these.
_FIRST_INDICES = (4.4, 7.0)
#: A process's ln power is fitted at this cosine coefficient, where its slope hardly moves it.
_MIDDLE = 10
#: Each variance is raised by this share, or a DM's rounding error would pass for a signal.
_ROUNDING = 1e-12
#: The search stops when a full step would gain less than this in the deviance of one campaign.
_TOLERANCE = 0.05
_MOST_STEPS, _LONGEST_STEP = 200, 3.0


def fit_processes(
    training: Training, white: Floats, *, chromatic: bool, band_noise: bool = True
) -> CrossSpectrum:
    """The likeliest processes' spectrum, with their parameters under enterprise's names."""
    likelihood = _BandDiagonalSolver(training, white, chromatic, band_noise)
    indices = _FIRST_INDICES if chromatic else _FIRST_INDICES[:1]
    fits = [likelihood.maximise(likelihood.start(index)) for index in indices]
    return likelihood.spectrum(min(fits, key=lambda fit: fit.deviance))


@dataclass(frozen=True)
class _Point:
    """The processes at one point: each one's ln power, then each red one's γ, then any χ."""

    point: Floats
    #: With shapes (channels, processes) and (bands of coefficients, processes).
    shapes: Floats
    powers: Floats
    #: Of the model's covariance in each band of coefficients.
    inverses: Floats
    #: −2 ln L.
    deviance: float


class _BandDiagonalSolver:
    """The likelihood, for a covariance with one block for each band of cosine coefficients.

    It is that of a campaign whose cross-spectrum is the training's. The white noise is known.
    """

    def __init__(
        self, training: Training, white: Floats, chromatic: bool, band_noise: bool
    ) -> None:
        self._training, self._white, self._chromatic = training, white, chromatic
        # An analyst fits the steady solar wind apart, and the first coefficient is only the mean.
        edges, count = training.windless.edges, len(white)
        self._counts = np.diff(edges)[1:]
        self._log_frequencies = np.log((edges[1:-1] + edges[2:] - 1) / 2 / _MIDDLE)
        self._rounding = 1 + _ROUNDING * np.eye(count)
        self._observed = (training.windless.covariances[1:] + white) * self._rounding
        # The processes are fitted in the lowest channel, where χ hardly moves their power.
        self._log_ratios = np.log(training.frequencies / training.frequencies[0])
        groups = np.array_split(np.arange(count), min(count, MOST_BANDS)) if band_noise else []
        self._bands = np.array([np.isin(np.arange(count), g) for g in groups]).reshape(-1, count)
        #: DM, any chromatic process, and each band's red noise. Each band's white noise follows.
        self._red = 1 + chromatic + len(groups)
        self._processes = self._red + len(groups)

    def maximise(self, start: Floats) -> _Point:
        """Climb by Newton's steps, damped as Levenberg's are.

        Power laws fit these delays badly, so the expected Hessian would be a poor guide.
        """
        low, high = self._bounds(start)
        fit, damping = self._at(start), 1.0
        for _ in range(_MOST_STEPS):
            gradient, hessian = self._derivatives(fit)
            free = np.where(gradient > 0, fit.point > low, fit.point < high)
            curvatures, axes = np.linalg.eigh(hessian[np.ix_(free, free)])
            slopes, step = gradient[free] @ axes, np.zeros_like(gradient)
            if np.sum(slopes**2 / (np.abs(curvatures) + 0.1)) / 2 < _TOLERANCE:
                break
            while True:
                step[free] = axes @ (slopes / (np.abs(curvatures) + damping))
                if np.abs(step).max() < _LONGEST_STEP:
                    trial = self._at(np.clip(fit.point - step, low, high))
                    if trial.deviance < fit.deviance:
                        break
                    if np.abs(step).max() < 1e-4:  # only rounding error is left
                        return fit
                damping *= 4
            fit, damping = trial, max(damping / 4, 1e-3)
        return fit

    def spectrum(self, fit: _Point) -> CrossSpectrum:
        """A fit's cross-spectrum. The mean is given the covariance of the slowest cosine."""
        covariances = (fit.shapes * fit.powers[:, None]) @ fit.shapes.T
        edges = self._training.windless.edges
        return CrossSpectrum(edges, np.vstack([covariances[:1], covariances]), self._named(fit))

    def start(self, index: float) -> Floats:
        """A point with that χ. Each process starts strong, since one that has died stays dead."""
        own = 1 / np.linalg.inv(self._white * self._rounding).diagonal()  # without the jitter
        delays = self._training.windless.covariances[1 + np.abs(self._log_frequencies).argmin()]
        middle = delays.diagonal().clip(0) + own
        means = self._bands / self._bands.sum(axis=1, keepdims=True)
        dm, chromatic = middle[-1] * np.exp(4 * self._log_ratios[-1]), [0.3 * middle[0]]
        bands = [*(0.03 * means @ middle), *(means @ own)]
        powers = np.log([dm, *chromatic * self._chromatic, *bands])
        return np.array([*powers, 8 / 3, *[1.5] * (self._red - 1), *[index] * self._chromatic])

    def _bounds(self, start: Floats) -> Floats:
        """The lowest point that is allowed, and the highest."""
        powers = [(power - 40, power + 40) for power in start[: self._processes]]
        return np.array(powers + [_GAMMAS] * self._red + [_INDICES] * self._chromatic).T

    def _indices(self, point: Floats) -> Floats:
        return np.array([2, point[-1]] if self._chromatic else [2.0])

    def _at(self, point: Floats) -> _Point:
        gammas = np.zeros(self._processes)
        gammas[: self._red] = point[self._processes :][: self._red]
        powers = np.exp(point[: self._processes] - np.outer(self._log_frequencies, gammas))
        shapes = np.vstack(
            [np.exp(-np.outer(self._indices(point), self._log_ratios)), *2 * [self._bands]]
        ).T
        model = ((shapes * powers[:, None]) @ shapes.T + self._white) * self._rounding
        # Channels differ in power by many decades, and the factorisation should not see that.
        sizes = np.sqrt(model.diagonal(axis1=1, axis2=2))
        scales = sizes[:, :, None] * sizes[:, None, :]
        inverses = np.linalg.inv(model / scales) / scales
        determinants = np.linalg.slogdet(model / scales).logabsdet + 2 * np.log(sizes).sum(axis=1)
        deviances = determinants + (inverses * self._observed).sum(axis=(1, 2))
        return _Point(point, shapes, powers, inverses, float(self._counts @ deviances))

    def _derivatives(self, fit: _Point) -> tuple[Floats, Floats]:
        """The deviance's gradient and Hessian.

        With C the model's covariance, D the observed one, Q = C⁻¹DC⁻¹ and E = C⁻¹ − Q, they are
        tr(E C′) and tr(E C″) + tr(C′ C⁻¹ C′ (Q − E)). Each C′ is a rate times (uvᵀ + vuᵀ)/2, where
        u is the process's shape. So is v, but for χ, whose v is the change of that shape.
        """
        red, chi = np.arange(self._red), np.arange(1, 1 + self._chromatic)
        bands, logs = red[1 + len(chi) :], self._log_ratios
        # For each parameter: its process, and its column of u and v.
        owners = np.r_[: self._processes, red, chi]
        columns = np.r_[red, bands, red, chi * self._red]
        u = fit.shapes[:, np.r_[red, chi]]
        v = np.column_stack([u[:, red], -2 * logs[:, None] * u[:, chi]])
        factors = np.ones((len(fit.powers), len(owners)))
        factors[:, self._processes + red] = -self._log_frequencies[:, None]
        rates = fit.powers[:, owners] * factors
        weighted = self._counts[:, None] * rates
        excess = fit.inverses - fit.inverses @ self._observed @ fit.inverses
        slopes = weighted * (u * (excess @ v)).sum(axis=1)[:, columns]

        one, other = fit.inverses, fit.inverses - 2 * excess
        crossed = (v.T @ one @ u) * (u.T @ other @ v)
        traces = (u.T @ one @ u) * (v.T @ other @ v) + (v.T @ one @ v) * (u.T @ other @ u)
        traces = (traces + crossed + crossed.mT)[:, columns[:, None], columns] / 4
        second = (factors.T @ slopes) * (owners[:, None] == owners)
        if self._chromatic:
            second[-1] = second[:, -1]
            bend = np.outer(u[:, 1], u[:, 1]) * np.add.outer(logs, logs) ** 2
            second[-1, -1] = weighted[:, -1] @ np.tensordot(excess, bend)
        return slopes.sum(axis=0), np.einsum("ka,kab,kb->ab", weighted, traces, rates) + second

    def _named(self, fit: _Point) -> dict[str, float]:
        mjds, ghz = self._training.mjds, self._training.frequencies / GHZ
        spacing = DAY * np.ptp(mjds) / (len(mjds) - 1)
        bands = [f"band_{ghz[band].mean():.7g}ghz" for band in self._bands]
        levels, gammas = np.split(fit.point.copy(), [self._processes])
        indices = self._indices(fit.point)
        levels[: len(indices)] += 2 * indices * np.log(self._training.frequencies[0] / PIVOT)
        # A cosine coefficient k has the frequency k/2T, and the variance P(f)/2Δt.
        middle_per_year = _MIDDLE * YEAR / (2 * len(mjds) * spacing)
        named = {"deviance": fit.deviance}
        reds = ["dm_gp", *["chrom_gp"] * self._chromatic, *bands]
        for name, level, gamma in zip(reds, levels, gammas, strict=False):
            power = 2 * spacing * np.exp(level) / power_law_spectrum(middle_per_year, gamma)
            named[f"{name}_log10_A"] = np.log10(power) / 2
            named[f"{name}_gamma"] = gamma
            if name == "chrom_gp":
                named["chrom_gp_idx"] = fit.point[-1]
        for name, level in zip(bands, levels[self._red :], strict=True):
            named[f"{name}_log10_tnequad"] = level / np.log(100)
        return {name: float(value) for name, value in named.items()}
