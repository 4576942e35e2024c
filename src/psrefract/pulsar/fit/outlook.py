"""The forecast of a fit, as a table and in words."""

from collections.abc import Iterator

from psrefract.estimators.likelihood.recipes import STANDARD
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.tables import ResultRow
from psrefract.units import Floats


def forecast_rows(analysis: Analysis) -> Iterator[ResultRow]:
    """A row for each choice, under the recommended model and under the standard one."""
    for model, outlooks in analysis.forecasts.items():
        for choice, outlook in outlooks.items():
            yield {
                "model": model,
                "choice": choice,
                "detectable_amplitude": outlook.amplitude,
                "gain": outlooks["as_observed"].amplitude / outlook.amplitude,
                "time_shares": " ".join(
                    f"{name}={share:.3g}"
                    for name, share in zip(analysis.receivers, outlook.shares, strict=True)
                ),
            }


def forecast_words(analysis: Analysis) -> str:
    """What the pulsar could see, what the plasma costs it, and what other campaigns would gain."""
    outlooks = analysis.forecasts[analysis.recommended]
    amplitude = outlooks["as_observed"].amplitude
    gains = {choice: f"{amplitude / each.amplitude:.2f}" for choice, each in outlooks.items()}
    cost = amplitude / outlooks["no_ism"].amplitude
    text = f"Alone, this pulsar could see a background of amplitude {amplitude:.1e} at 1 sigma"
    if analysis.recommended != STANDARD:
        text += f" ({STANDARD} says {analysis.forecasts[STANDARD]['as_observed'].amplitude:.1e})"
    text += (
        f". The plasma costs it a factor of {cost:.1f} in that amplitude. Twice the time would "
        f"gain a factor of {gains['double_time']}, and observing every band on one day "
        f"{gains['same_day']}."
    )
    if len(analysis.receivers) > 1:
        text += (
            f" The best split of today's time among the receivers would gain {gains['best_split']}"
            f"{_largest(analysis, outlooks['best_split'].shares)}."
        )
    return text


def _largest(analysis: Analysis, shares: Floats) -> str:
    return f", with {shares.max():.0%} of it for {analysis.receivers[shares.argmax()]}"
