"""The stage that scores every choice for one case."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from psrefract.ensemble.stages.cross_spectra import read_training
from psrefract.ensemble.strategy import choices, picking
from psrefract.ensemble.strategy.scoring import Score, Scorer
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.rows import labelled
from psrefract.units import DAY, NS, Flags, Floats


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
    scorer, objective = (
        Scorer(case, _totals(case, count, delays), training),
        case.settings["strategy"]["objective"],
    )
    ghz = np.array(case.pulsar["frequencies_ghz"])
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
    baseline = {False: _baseline_rms(scorer, np.ones((1, len(ghz)), bool), objective)}
    baseline[True] = _baseline_rms(scorer, covered, objective) if receivers else np.nan
    spacing = DAY * np.ptp(case.mjds) / (len(case.mjds) - 1)

    def row(kind: str, score: Score) -> dict[str, Any]:
        split = kind.endswith("split")
        gain = baseline[split] / np.median(score.errors[objective].rms)
        described = _describe(score, ghz, list(receivers) if split else [])
        return {"choice": kind} | described | {"gain": gain, "objective": objective}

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


def _totals(case: Case, count: int, delays: Sequence[str]) -> Floats:
    """The stored delays, or the same ones again if the study drops its rows."""
    if delays:
        groups = islice(parquet.read_groups(delays, ["total_ns"]), count)
        return np.array([NS * rows["total_ns"].reshape(len(case.mjds), -1) for rows in groups])
    return np.array(
        [total_of(case, delays_through(case, screen_of(case, n))) for n in range(count)]
    )


def _baseline_rms(scorer: Scorer, receivers: Flags, objective: str) -> float:
    """What is left by a formal 2-term fit, when these receivers share the time equally."""
    choice = choices.Choice(receivers, np.full(len(receivers), 1 / len(receivers)))
    if len(choice.channels) < 2:
        return np.nan
    return float(np.median(scorer.score_fit(choice, "2_term", [2], "formal").errors[objective].rms))


def _describe(score: Score, ghz: Floats, receivers: list[str]) -> dict[str, Any]:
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
        "realisations": len(score.errors["rms"].ism),
        **{
            f"{objective}_ns_{name}": np.percentile(error.rms, percent) / NS
            for objective, error in score.errors.items()
            for name, percent in (("median", 50), ("p16", 16), ("p84", 84))
        },
    }


def _budget(score: Score, spacing: float) -> dict[str, Any]:
    """White noise against ISM error, in total and below 1/yr. Both add in quadrature."""
    columns: dict[str, Any] = {}
    for objective, band in (("rms", ""), ("slow_rms", "_slow")):
        columns[f"white_rms{band}_ns"] = np.sqrt(score.errors[objective].white) / NS
        columns[f"ism_rms{band}_ns"] = np.sqrt(score.errors[objective].ism.mean()) / NS
    return columns | {"spacing_days": spacing / DAY, "power_ns2": score.power / NS**2}
