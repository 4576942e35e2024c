"""What would make a study's observing plan impossible, or not the one that was meant."""

from collections.abc import Iterator

import numpy as np

from psrefract.delays.noise import channel_bandwidths
from psrefract.estimators.series.slow import slow_basis
from psrefract.estimators.series.statistics import TIMING_TERMS
from psrefract.study.case import Case
from psrefract.study.schema import BadSettingError
from psrefract.units import GHZ, MHZ

#: A channel just misses a receiver if it is within this share of its own frequency, and half the
#: way to the next channel. One that another receiver observes has to be five times as near.
_NEAR = 0.05


def check_objective(case: Case) -> None:
    """Refuse an objective that the pulsar's epochs cannot measure."""
    objective = case.settings["strategy"]["objective"]
    fault = f"strategy.objective is {objective}, but pulsars.{case.pulsar['name']} is observed"
    if objective == "slow_rms" and not slow_basis(case.mjds).size:
        raise BadSettingError(
            f"{fault} for only {np.ptp(case.mjds):.3g} days, which shows nothing below 1/yr. "
            "Use rms."
        )
    if objective in ("postfit_rms", "detectable_amplitude") and len(case.mjds) <= TIMING_TERMS:
        raise BadSettingError(
            f"{fault} at only {len(case.mjds)} epochs, of which a timing fit leaves nothing. "
            f"Give it more than {TIMING_TERMS}, or use rms."
        )


def receiver_cautions(case: Case) -> Iterator[str]:
    """Each receiver that covers no channel, and each channel that just misses a receiver."""
    pulsar, ghz = case.pulsar["name"], case.frequencies / GHZ
    reach = np.minimum(_NEAR * ghz, channel_bandwidths(ghz, np.inf) / 2)
    observed = sum(case.receivers.values(), np.zeros(len(ghz))) > 0
    reach[observed] /= 5
    for name, band in case.settings["receivers"].items():
        if name not in case.receivers:
            yield f"The receiver {name} covers no channel of {pulsar}, so it is given no time."
        for edge, sign in (("lowest_ghz", -1), ("highest_ghz", 1)):
            gaps = sign * (np.array(case.pulsar["frequencies_ghz"]) - band[edge])
            for n in np.flatnonzero((gaps > 0) & (gaps <= reach)):
                who = f"{name} does not observe it" if observed[n] else "no receiver observes it"
                yield (
                    f"The channel of {pulsar} at {ghz[n]:.4g} GHz misses the receiver {name} by "
                    f"{gaps[n] * GHZ / MHZ:.2g} MHz, so {who}. If it should, move the channel or "
                    f"receivers.{name}.{edge}."
                )
