"""The stage that scores every choice for one case."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from psrefract.ensemble.stages.cross_spectra import read_training
from psrefract.ensemble.strategy import choices, picking
from psrefract.ensemble.strategy.baseline import Baselines, baselines
from psrefract.ensemble.strategy.objectives import AMPLITUDE, pooled
from psrefract.ensemble.strategy.scoring import Score, Scorer
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.fluxes import flux_readings, measures_flux
from psrefract.study.medium import screen_of
from psrefract.study.pulse import pulse_cautions
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.rows import labelled
from psrefract.units import DAY, NS, Floats


def write_survey(
    case: Case,
    count: int,
    delays: Sequence[str],
    cross_spectra: Sequence[str],
    scores: str,
    picks: str,
) -> None:
    """Write a row for every choice and estimator, and a fuller one for those worth picking."""
    training = read_training(case, *cross_spectra) if cross_spectra else None
    scorer = Scorer(case, _measured(case, count, delays), training)
    ghz, receivers = np.array(case.pulsar["frequencies_ghz"]), case.receivers
    bands = [score for choice in choices.bands(len(ghz)) for score in scorer.scores(choice)]
    # A gain is over a plain use of the same telescope, so bands and splits each have their own.
    splits, plain = [], {False: baselines(scorer, choices.plain_bands(len(ghz)))}
    if receivers:
        splits = [score for choice in choices.splits(receivers) for score in scorer.scores(choice)]
        plain[True] = baselines(scorer, choices.plain_splits(receivers))
    advice = picking.recommend(bands, splits, case.frequencies)
    rival_gain = picking.rival_gain(splits or bands)
    spacing = DAY * np.ptp(case.mjds) / (len(case.mjds) - 1)

    def row(kind: str, score: Score) -> dict[str, Any]:
        return {"choice": kind} | _describe(score, ghz, plain[bool(score.choice.names)])

    def picked_row(kind: str, score: Score) -> dict[str, Any]:
        recommended = kind == advice[0] and score is advice[1]
        return (
            row(kind, score)
            | {"recommended": recommended, "rival_gain": rival_gain if recommended else np.nan}
            | {"needs_pulse_width": _needs_width(case, ghz[score.choice.channels])}
            | _describe_baseline(plain[bool(score.choice.names)], ghz)
            | _budget(score, spacing)
        )

    with parquet.writing(scores, case.settings) as write:
        rows = [row("band", score) for score in bands] + [row("split", score) for score in splits]
        write(labelled(case, parquet.from_rows(rows)))
    with parquet.writing(picks, case.settings) as write:
        rows = [picked_row(*pick) for pick in picking.pick(bands, splits, case.frequencies)]
        write(labelled(case, parquet.from_rows(rows)))


def _measured(case: Case, count: int, delays: Sequence[str]) -> Floats:
    """The stored delays and any readings of the flux, or the same again if the rows are dropped."""
    if delays:
        groups = islice(parquet.read_groups(delays, ["total_ns", "flux"]), count)
        shape = len(case.mjds), -1
        pairs = ((NS * r["total_ns"].reshape(shape), r["flux"].reshape(shape)) for r in groups)
    else:
        simulated = (delays_through(case, screen_of(case, n)) for n in range(count))
        pairs = ((total_of(case, each), each.flux) for each in simulated)
    if measures_flux(case):
        return np.array([np.hstack([total, flux_readings(case, flux)]) for total, flux in pairs])
    return np.array([total for total, _ in pairs])


def _needs_width(case: Case, ghz: Floats) -> bool:
    """Whether some channels are too scattered for the broad pulse that is assumed without one."""
    used = case.changed(pulsar={"frequencies_ghz": list(ghz)})
    return "pulse_width_us" not in case.pulsar and any(pulse_cautions(used))


def _plan(score: Score, ghz: Floats) -> dict[str, Any]:
    """The correction, and how the time is spent."""
    shares = zip(score.choice.names, score.choice.shares, strict=bool(score.choice.names))
    return {
        "model": score.model,
        "weighting": score.weighting,
        "lowest_ghz": ghz[score.choice.channels[0]],
        "highest_ghz": ghz[score.choice.channels[-1]],
        "time_shares": " ".join(f"{name}={share:.3g}" for name, share in shares),
    }


def _describe(score: Score, ghz: Floats, plain: Baselines) -> dict[str, Any]:
    for_search = score.objective == AMPLITUDE
    return {
        **_plan(score, ghz),
        "ism_error_ns": score.ism_error.error / NS if score.ism_error else np.nan,
        "ism_exponent": score.ism_error.exponent if score.ism_error else np.nan,
        "choosing_rms_ns": np.nan if for_search else score.choosing / NS,
        "choosing_amplitude": score.choosing if for_search else np.nan,
        "realisations": len(score.amplitudes),
        **{
            f"{objective}_ns_{name}": value / NS
            for objective, error in score.errors.items()
            for name, value in zip(
                ("median", "p16", "p84"), np.percentile(error.rms, [50, 16, 84]), strict=True
            )
        },
        **_amplitude(score.amplitudes),
        "gain": plain.two_term.scored / score.scored if plain.two_term else np.nan,
        "baseline_gain": plain.usual.scored / score.scored,
        "objective": score.objective,
    }


def _amplitude(each: Floats) -> dict[str, float]:
    """The ensemble's amplitude, its standard error, and the realisations' spread."""
    amplitude, (low, high) = float(pooled(AMPLITUDE, each)), np.percentile(each, [16, 84])
    error = (
        np.sqrt(np.var(each**2) / (len(each) - 1)) / (2 * amplitude) if each[1:].size else np.nan
    )
    ends = {"": amplitude, "_error": error, "_p16": low, "_p84": high}
    return {AMPLITUDE + end: value for end, value in ends.items()}


def _describe_baseline(plain: Baselines, ghz: Floats) -> dict[str, Any]:
    columns = {f"baseline_{name}": value for name, value in _plan(plain.usual, ghz).items()}
    return columns | {"usual_postfit_rms_ns": plain.least_postfit_rms / NS}


def _budget(score: Score, spacing: float) -> dict[str, Any]:
    """White noise against ISM error, in each part that an rms counts. They add in quadrature."""
    columns: dict[str, Any] = {}
    for objective, part in (("rms", ""), ("slow_rms", "_slow"), ("postfit_rms", "_postfit")):
        columns[f"white_rms{part}_ns"] = np.sqrt(score.errors[objective].white) / NS
        columns[f"ism_rms{part}_ns"] = np.sqrt(score.errors[objective].ism.mean()) / NS
    columns["white_amplitude"] = score.white_amplitude
    return columns | {"spacing_days": spacing / DAY, "power_ns2": score.power / NS**2}
