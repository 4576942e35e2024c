"""The stage that scores every choice for one case."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from psrefract.files import parquet
from psrefract.mitigation.cross_spectrum import Training
from psrefract.stages.cross_spectra import read_training
from psrefract.stages.delays import delays_through, total_of
from psrefract.stages.rows import labelled
from psrefract.stages.screens import screen_of
from psrefract.stages.training import train
from psrefract.statistics.series import is_even
from psrefract.strategy import choices, picking
from psrefract.strategy.scoring import Score, Scorer
from psrefract.study.case import Case
from psrefract.units import DAY, NS, YEAR, Flags, Floats


def write_survey(
    case: Case,
    count: int,
    delays: Sequence[str],
    cross_spectra: Sequence[str],
    scores: str,
    picks: str,
) -> None:
    """Write a row for every choice and estimator, and a fuller one for those worth picking."""
    scorer, ghz = (
        Scorer(*_ensemble(case, count, delays, cross_spectra)),
        np.array(case.pulsar["frequencies_ghz"]),
    )
    receivers = case.receivers
    covered = np.array([*receivers.values()])
    bands = [score for choice in choices.bands(len(ghz)) for score in scorer.scores(choice)]
    splits = (
        [s for choice in choices.splits(covered) for s in scorer.scores(choice)]
        if receivers
        else []
    )
    picked = list(picking.pick(bands, splits, case.frequencies))
    advice = picking.recommend(bands, splits, case.frequencies)

    # A gain is over the plainest use of the same telescope.
    baseline = {False: _baseline_rms(scorer, np.ones((1, len(ghz)), bool))}
    baseline[True] = _baseline_rms(scorer, covered) if receivers else np.nan
    spacing = DAY * np.ptp(case.mjds) / (len(case.mjds) - 1)

    def row(kind: str, score: Score) -> dict[str, Any]:
        split = kind.endswith("split")
        return {"choice": kind} | _describe(
            score, ghz, list(receivers) if split else [], baseline[split]
        )

    with parquet.writing(scores, case.settings) as write:
        rows = [row("band", score) for score in bands] + [row("split", score) for score in splits]
        write(labelled(case, parquet.from_rows(rows)))
    with parquet.writing(picks, case.settings) as write:
        rows = [
            row(kind, score)
            | {"recommended": kind == advice[0] and score is advice[1]}
            | _budget(score, spacing)
            for kind, score in picked
        ]
        write(labelled(case, parquet.from_rows(rows)))


def _ensemble(
    case: Case, count: int, delays: Sequence[str], cross_spectra: Sequence[str]
) -> tuple[Case, Floats, Training | None]:
    """The stored delays, or the same ones again if the study drops its rows.

    Uneven epochs give way to as many even ones over the same span, through the same screens.
    """
    if not is_even(case.mjds):
        even = np.linspace(case.mjds[0], case.mjds[-1], len(case.mjds))
        case, delays, cross_spectra = case.changed(pulsar={"mjds": even}), [], []
    if delays:
        groups = islice(parquet.read_groups(delays, ["total_ns"]), count)
        totals = [NS * rows["total_ns"].reshape(len(case.mjds), -1) for rows in groups]
    else:
        totals = [total_of(case, delays_through(case, screen_of(case, n))) for n in range(count)]
    training = None
    if case.settings["joint"]["enabled"]:
        training = read_training(case, *cross_spectra) if cross_spectra else train(case)
    return case, np.array(totals), training


def _baseline_rms(scorer: Scorer, receivers: Flags) -> float:
    """The rms of a formal 2-term fit, when these receivers share the time equally."""
    choice = choices.Choice(receivers, np.full(len(receivers), 1 / len(receivers)))
    if len(choice.channels) < 2:
        return np.nan
    return float(np.median(scorer.score_fit(choice, "2_term", [2], "formal").rms))


def _describe(
    score: Score, ghz: Floats, receivers: list[str], baseline_rms: float
) -> dict[str, Any]:
    median, low, high = np.percentile(score.rms, [50, 16, 84])
    shares = zip(receivers, score.choice.shares, strict=bool(receivers))
    return {
        "model": score.model,
        "weighting": score.weighting,
        "lowest_ghz": ghz[score.choice.channels[0]],
        "highest_ghz": ghz[score.choice.channels[-1]],
        "time_shares": " ".join(f"{name}={share:.3g}" for name, share in shares),
        "ism_error_ns": score.ism_error.error / NS if score.ism_error else np.nan,
        "ism_exponent": score.ism_error.exponent if score.ism_error else np.nan,
        "choosing_rms_ns": score.choosing_rms / NS,
        "realisations": len(score.rms),
        "rms_ns_median": median / NS,
        "rms_ns_p16": low / NS,
        "rms_ns_p84": high / NS,
        "gain": baseline_rms / median,
    }


def _budget(score: Score, spacing: float) -> dict[str, Any]:
    """White noise against ISM error, in total and below 1/yr. Both add in quadrature."""
    epochs = len(score.ism_power) + 1
    slow = np.arange(1, epochs) / (2 * epochs * spacing) < 1 / YEAR
    sources = {"white": score.white_power / NS**2, "ism": score.ism_power / NS**2}
    return {
        **{f"{name}_rms_ns": np.sqrt(power.sum() / epochs) for name, power in sources.items()},
        **{
            f"{name}_rms_slow_ns": np.sqrt(power[slow].sum() / epochs)
            for name, power in sources.items()
        },
        "spacing_days": spacing / DAY,
        "power_ns2": sources["white"] + sources["ism"],
    }
