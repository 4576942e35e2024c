"""What a gain is measured against: the ways in which an observer would work without a plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from psrefract.ensemble.strategy.choices import Choice
from psrefract.ensemble.strategy.scoring import Score, Scorer

#: No correction, and a DM for each epoch. They need not be among the study's models.
_FITS: dict[str, list[float]] = {"1_term": [], "2_term": [2]}
#: The weighting of the timing arrays' Gaussian processes.
_PROCESSES = "likelihood"
#: Within this factor of the best, the simplest is taken.
_ALIKE = 1.01


class Baselines(NamedTuple):
    """What to compare a strategy with, on the same telescope."""

    #: The best of the usual corrections, under the best of the plain choices.
    usual: Score
    #: A formal 2-term fit under the first plain choice, if that has two channels.
    two_term: Score | None
    #: The least that any of them leaves after a timing fit, as a median in seconds.
    least_postfit_rms: float


def baselines(scorer: Scorer, plain: Sequence[Choice]) -> Baselines:
    """For the plain ways to use a telescope. The first of those uses all of it."""
    scores = [score for choice in plain for score in _usual(scorer, choice)]
    enough = _ALIKE * min(score.choosing for score in scores)
    return Baselines(
        next(score for score in scores if score.choosing <= enough),
        next((s for s in scores if s.model == "2_term" and s.choice is plain[0]), None),
        min(float(np.median(score.errors["postfit_rms"].rms)) for score in scores),
    )


def _usual(scorer: Scorer, choice: Choice) -> Iterator[Score]:
    for model, exponents in _FITS.items():
        if len(exponents) < len(choice.channels):
            yield scorer.score_fit(choice, model, exponents, "formal")
    yield from scorer.score_trained(choice, _PROCESSES)
