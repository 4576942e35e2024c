"""The best point of every model. Each search starts from those of simpler models."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.events import strongest_event
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.outliers import discount_outliers
from psrefract.estimators.likelihood.recipes import PLAIN, RECIPES, SCREENED, STANDARD, common_terms
from psrefract.estimators.likelihood.sample import LONG, Sample
from psrefract.estimators.likelihood.search import (
    Optimum,
    best_of,
    likeliest,
    maximise,
    on_the_whole,
    promising,
)
from psrefract.estimators.likelihood.terms.band import BandNoise
from psrefract.estimators.likelihood.terms.event import Event
from psrefract.estimators.likelihood.terms.screen import Scintillation, ScreenProcess
from psrefract.estimators.likelihood.terms.term import Role, Term, Values
from psrefract.messages import numbered, working

#: The timing disagrees with the measured scintillation if that costs it this much deviance.
_DISAGREEMENT = 9.0
#: In deviance: new terms that gain less than this leave the others much as they were.
_LITTLE = 10.0
_MOST_EVENTS = 5
#: How many edges are tried for noise in one band.
_MOST_EDGES = 12


@dataclass(frozen=True)
class Fitted:
    """The best point of each model."""

    #: With its outliers discounted.
    sample: Sample
    optima: dict[str, Optimum]
    #: A screen with no other process, which is what predicts the flux.
    screen_alone: Optimum
    #: Those that every model has, each with the deviance that it gained in the scan.
    events: dict[Event, float]

    @property
    def disagrees(self) -> bool:
        """Whether the timing needs a screen other than the one whose scintillation was measured."""
        return len(self.optima[SCREENED].model.screens) > 1


def fit_models(
    sample: Sample, receivers: Sequence[str], measured: Scintillation, *, events: bool
) -> Fitted:
    """Find the outliers and any events under the standard model, and then fit every model."""
    common = common_terms(sample, receivers)
    whole, found = sample, dict[Event, float]()
    sample, optima = _fit_without_outliers(whole, common)
    while events and len(found) < _MOST_EVENTS:
        with working("looking for events"):
            standard = Conditioned(optima[STANDARD].model, optima[STANDARD].values, sample)
            event = strongest_event(standard, len(found) + 1)
            del standard
        if event is None:
            break
        found[event[0]] = event[1]
        common.append(event[0])
        # Its first days may have passed for outliers, and its tail for the processes.
        sample, optima = _fit_without_outliers(whole, common)
    for name in (name for name in RECIPES if name not in optima):
        with working(f"fitting {name}"):
            optima[name] = _fit(name, common, optima, sample)
            if name == SCREENED and measured:
                optima[name] = _guided(optima[name], measured, sample)
    with working("fitting a screen alone"):
        start = {**optima[STANDARD].values, **optima[SCREENED].values}
        alone = maximise(Model([*common, ScreenProcess()]), start, sample.stretches())
    with working("fitting the whole span"):
        optima[STANDARD] = _improved(optima[STANDARD], optima, sample)
        optima = _on_the_whole(optima, sample)
    return Fitted(sample, optima, alone, found)


def with_band_noise(fitted: Fitted) -> Optimum:
    """The standard model with red noise below the likeliest of the edges between channels."""
    sample, standard = fitted.sample, fitted.optima[STANDARD]
    centres = np.sort(
        np.bincount(sample.channels, sample.frequencies) / np.bincount(sample.channels)
    )
    edges, trials = np.sqrt(centres[1:] * centres[:-1]), []
    for band in map(BandNoise, edges[:: 1 + len(edges) // _MOST_EDGES]):
        start = {**standard.values, **band.starts(sample, {})[0]}
        trials.append(maximise(Model([*standard.model.terms, band]), start, sample.stretches(), 1))
    best = likeliest(trials)
    return on_the_whole(maximise(best.model, best.values, sample.stretches(LONG)), sample)


def _fit_without_outliers(
    sample: Sample, common: Sequence[Term]
) -> tuple[Sample, dict[str, Optimum]]:
    """The sample with its outliers discounted, and the plain and the standard model on that."""

    def from_nothing(sample: Sample) -> tuple[Optimum, Optimum]:
        plain = _fit(PLAIN, common, {}, sample)
        return plain, _fit(STANDARD, common, {PLAIN: plain}, sample)

    with working(f"fitting {PLAIN} and {STANDARD}"):
        plain, standard = from_nothing(sample)
    with working("looking for outliers"):
        sample, standard = discount_outliers(sample, standard)
        if sample.outliers.size:  # they may have led the first search astray
            plain, afresh = from_nothing(sample)
            standard = likeliest([standard, afresh])
        plain = likeliest([plain, maximise(plain.model, standard.values, sample.stretches(LONG))])
    return sample, {PLAIN: plain, STANDARD: standard}


def _fit(
    name: str, common: Sequence[Term], optima: Mapping[str, Optimum], sample: Sample
) -> Optimum:
    """Follow a recipe. The model also keeps any second screen that an earlier one has gained."""
    recipe = RECIPES[name]
    earlier, terms = [optima[each] for each in recipe.after], [*common, *recipe.terms]
    gained = [screen for each in earlier for screen in each.model.screens[1:]]
    starts = list(_starts(terms, earlier, sample))
    model = Model([*terms, *gained])
    own = {term.name for term in recipe.terms} - {
        name for each in earlier for name in each.model.names
    }
    if len(starts) == 1 or own & model.only(Role.CHROMATIC).names:
        return best_of(model, starts, sample.stretches(LONG))
    # Short stretches tell the maxima of a fast process apart. A chromatic process may be slow, and
    # die out on them, so that goes back to its start.
    slow = [parameter.name for parameter in model.only(Role.CHROMATIC).parameters]
    trials = promising(model, starts, sample.stretches())
    resumed = ({**trial.values, **{name: start[name] for name in slow}} for start, trial in trials)
    return likeliest(maximise(model, values, sample.stretches(LONG)) for values in resumed)


def _starts(terms: Sequence[Term], earlier: Sequence[Optimum], sample: Sample) -> Iterator[Values]:
    """Each earlier model leads in turn, with the others' terms weakened. New terms offer theirs."""
    known = dict(ChainMap(*(each.values for each in earlier)))
    fitted = {name for each in earlier for name in each.model.names}
    offers = [term.starts(sample, known) for term in terms if term.name not in fitted]
    leads = []
    for leader in earlier:
        rivals = (term for term in terms if term.name in fitted - leader.model.names)
        leads.append([*(term.weakened(known) for term in rivals), leader.values, known])
    for lead, choice in product(leads or [[]], product(*offers)):
        yield {name: x for values in reversed([*choice, *lead]) for name, x in values.items()}


def _guided(free: Optimum, measured: Scintillation, sample: Sample) -> Optimum:
    """A model's screen in the light of the measured scintillation.

    If the two disagree, the sight line has more than one screen, and the measured one is fitted as
    a second.
    """
    parts, screen = sample.stretches(LONG), ScreenProcess(measured=measured)
    model = Model([screen if term.role is Role.SCREEN else term for term in free.model.terms])
    guided = best_of(
        model, [free.values, {**free.values, **screen.as_measured(free.values)}], parts
    )
    if guided.cost - free.cost < _DISAGREEMENT:
        return guided
    second = ScreenProcess("second_", measured=measured)
    start = {**free.values, **second.as_measured(free.values)}
    return maximise(Model([*free.model.terms, second]), start, parts)


def _improved(standard: Optimum, optima: Mapping[str, Optimum], sample: Sample) -> Optimum:
    """A larger model's search may find better values of these terms. That is no evidence for it."""
    larger = (each for each in optima.values() if each.model.names > standard.model.names)
    again = (maximise(standard.model, each.values, sample.stretches(LONG)) for each in larger)
    return likeliest([standard, *again])


def _on_the_whole(roughs: Mapping[str, Optimum], sample: Sample) -> dict[str, Optimum]:
    """Finish every search. One that had gained little on a simpler model starts from that one."""
    finished = dict[str, Optimum]()
    for name in numbered(roughs, len(roughs), "fitting the whole span: model"):
        rough = roughs[name]
        alike = [
            each
            for other, each in finished.items()
            if each.model.names < rough.model.names and roughs[other].cost - rough.cost < _LITTLE
        ]
        finished[name] = on_the_whole(rough, sample, likeliest(alike).values if alike else None)
    return finished
