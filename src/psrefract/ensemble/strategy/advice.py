"""A recommended strategy in plain words, with whatever should make an observer doubt it."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from psrefract.ensemble.strategy.objectives import AMPLITUDE, FOR_A_SEARCH, OBJECTIVES
from psrefract.ensemble.strategy.picking import ENOUGH_SCREENS, NEARLY
from psrefract.messages import counted

ChoiceRow: TypeAlias = Mapping[Hashable, Any]
_ESTIMATOR = "pulsar", "medium", "model", "weighting"
#: The baselines' corrections. A new one goes by its model's name.
_USUAL = {
    "1_term": "no correction",
    "2_term": "a formal 2-term fit",
    "dm": "a DM process",
    "dm_chromatic": "DM and chromatic processes",
}


def in_words(row: ChoiceRow, picks: Iterable[ChoiceRow]) -> str:
    """A line with the strategy, which is one of the picks, and an indented line for each doubt."""
    return "\n  ".join([_sentence(row) + _wider_band(row, picks), *_doubts(row)]) + "\n"


def shares_of(row: ChoiceRow, column: str = "time_shares") -> dict[str, float]:
    """Each receiver's share of the time in a row, or nothing for a single band."""
    pairs = (pair.split("=") for pair in row[column].split())
    return {name: float(share) for name, share in pairs}


def _sentence(row: ChoiceRow) -> str:
    if shares := shares_of(row):
        parts = [f"{share:.0%} to {name}" for name, share in shares.items()]
        observe = f"split the time {', '.join(parts)},"
    else:
        observe = f"observe {_band(row['lowest_ghz'], row['highest_ghz'])}"
    if row["weighting"] == "ism" and math.isnan(row["ism_error_ns"]):
        weights = "any weights"
    elif row["weighting"] == "ism":
        law = f"{_ns(row['ism_error_ns'])} ns at 1.4 GHz, index {-row['ism_exponent']:.1f}"
        weights = f"ISM weights ({law})"
    else:
        weights = f"{row['weighting']} weights"
    return (
        f"{row['pulsar']} ({row['medium']}): {observe} and use the {row['model']} model with "
        f"{weights}, for {_result(row)}, a gain of {row['baseline_gain']:.1f} over "
        f"{_baseline(row)}."
    )


def _wider_band(row: ChoiceRow, picks: Iterable[ChoiceRow]) -> str:
    """A sentence on the best band, if the advice is a narrower one that is nearly as good."""
    if row["choice"] != "narrowest_band":
        return ""
    alike = (pick for pick in picks if all(pick[key] == row[key] for key in _ESTIMATOR))
    best = next(pick for pick in alike if pick["choice"] == "best_band")
    advised, band = (_band(each["lowest_ghz"], each["highest_ghz"]) for each in (row, best))
    words = f" That is the narrowest band within {NEARLY - 1:.0%} of the best, which is {band}."
    return words * (band != advised)


def _result(row: ChoiceRow) -> str:
    """The objective's value, and its range if there are screens enough for one."""
    objective, count = row["objective"], row["realisations"]
    words, value = OBJECTIVES[objective].words, row[OBJECTIVES[objective].column]
    spread = f"from {counted(count, 'screen') if count > 1 else 'one screen'}"
    if objective == AMPLITUDE:
        error = row[f"{AMPLITUDE}_error"] / value
        if count >= ENOUGH_SCREENS:
            spread = f"good to {max(100 * error, 1):.2g}% {spread}"
        return f"a {words} of {value:.1e} ({spread})"
    if count >= ENOUGH_SCREENS:
        low, high = (_ns(row[f"{objective}_ns_{end}"]) for end in ("p16", "p84"))
        spread = f"{low} to {high} ns in" if low != high else "much the same in"
        spread += f" 68% of {count} screens"
    return f"{'an' if words.startswith('rms') else 'a'} {words} of {_ns(value)} ns ({spread})"


def _baseline(row: ChoiceRow) -> str:
    correction = _USUAL.get(row["baseline_model"], f"the {row['baseline_model']} model")
    used = [name for name, share in shares_of(row, "baseline_time_shares").items() if share]
    if not used:
        return f"{correction} {_band(row['baseline_lowest_ghz'], row['baseline_highest_ghz'])}"
    return f"{correction} with {f'{used[0]} alone' if len(used) == 1 else 'the time split equally'}"


def _doubts(row: ChoiceRow) -> Iterator[str]:
    if row["needs_pulse_width"]:
        yield (
            "Do not trust this plan: it takes the pulse to be broad, in channels whose scattering "
            "time passes a likely width. Give the pulsar's pulse_width_us."
        )
    if row["realisations"] < ENOUGH_SCREENS:
        yield (
            "The ensemble is too small for an interval or a sure ranking. Use at least "
            f"{2 * ENOUGH_SCREENS} realisations: half of them choose, and half score."
        )
    elif row["rival_gain"] > NEARLY:
        yield (
            "The ensemble is too small for a sure ranking: another plan may be "
            f"{row['rival_gain'] - 1:.0%} better. Use more realisations."
        )
    if row["baseline_gain"] < NEARLY:
        verdict = "as well" if round(row["baseline_gain"], 1) >= 1 else "better"
        yield f"That is little or no gain, so the usual way would serve {verdict}."
    left, usual = row["postfit_rms_ns_median"], row["usual_postfit_rms_ns"]
    mostly_drift = 2 * left**2 < row["rms_ns_median"] ** 2
    beaten = row["objective"] == "rms" and left > NEARLY * usual
    if row["objective"] not in FOR_A_SEARCH and (mostly_drift or beaten):
        yield (
            "That rms counts a drift that a timing model removes. After the timing fit, this plan "
            f"leaves {_ns(left)} ns, and the best usual way {_ns(usual)} ns. To plan for a search, "
            f"set strategy: {{objective: {AMPLITUDE}}}."
        )


def _band(lowest: float, highest: float) -> str:
    edges = dict.fromkeys(f"{edge:.3g}" for edge in (lowest, highest))
    return f"{'from' if len(edges) > 1 else 'at'} {' to '.join(edges)} GHz"


def _ns(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"
