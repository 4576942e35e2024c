"""A study's ``sweep``: its cases at each value, which are checked as the study's own are."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from psrefract.study import checks
from psrefract.study.case import Case, Settings
from psrefract.study.guess import check_guesses
from psrefract.study.idle_keys import why_idle
from psrefract.study.resolve import SPEEDS, case_from
from psrefract.study.schema import BadSettingError, number_keys


class Variant(NamedTuple):
    """One value of one key."""

    key: str
    value: float

    @property
    def spelled(self) -> str:
        """The value, in as few digits as tell it from any other.

        >>> [Variant("beta", value).spelled for value in (4.0, 3.5, 11 / 3)]
        ['4', '3.5', '3.6666666666666665']
        """
        return repr(self.value).removesuffix(".0")

    @property
    def name(self) -> str:
        """What its folder is called."""
        return f"{self.key}@{self.spelled}"


def swept_cases(study: Settings, cases: Sequence[Case]) -> dict[Variant, list[Case]]:
    """At each value of a study's sweep, those of its cases that the key can change."""
    names = {
        key: [(c.pulsar["name"], c.medium["name"]) for c in cases if not why_idle(c, key)]
        for key in study["sweep"]
    }
    studies = {variant: _varied(study, variant) for variant in _variants_of(study)}
    return {v: [case_from(varied, *n) for n in names[v.key]] for v, varied in studies.items()}


def check_sweep(study: Settings, cases: Sequence[Case]) -> None:
    """Refuse a sweep that is too large, could change nothing, or has a value that no study may."""
    _check_size(study, len(cases))
    for key in study["sweep"]:
        if all(reasons := [why_idle(case, key) for case in cases]):
            reason = next(iter(reasons), "the study has no pulsars to simulate")
            raise BadSettingError(f"sweep.{key} could change nothing: {reason}.")
    for variant, changed in swept_cases(study, cases).items():
        try:
            check_guesses(varied := _varied(study, variant))
            checks.check_cases(varied, changed)
        except BadSettingError as error:
            raise BadSettingError(f"At sweep.{variant.key} = {variant.spelled}: {error}") from None


def sweep_cautions(study: Settings, cases: Sequence[Case], said: Sequence[str]) -> Iterator[str]:
    """The cases that a sweep leaves out, and the cautions on its values that are not yet said."""
    for key in study["sweep"]:
        for reason in filter(None, dict.fromkeys(why_idle(case, key) for case in cases)):
            yield f"sweep.{key} leaves out each case that it cannot change: {reason}."
    values: dict[tuple[str, str], list[str]] = {}
    for variant, changed in swept_cases(study, cases).items():
        for message in checks.cautions(changed):
            values.setdefault((variant.key, message), []).append(variant.spelled)
    for (key, message), spelled in values.items():
        if message not in said:
            yield f"At sweep.{key} = {', '.join(spelled)}: {message}"


def _variants_of(study: Settings) -> list[Variant]:
    """Each value of each key, as the study lists them."""
    return [Variant(key, value) for key, values in study["sweep"].items() for value in values]


def _varied(study: Settings, variant: Variant) -> Settings:
    """A resolved study, with the value in place of that of each pulsar or medium.

    The value goes where the study keeps that key. So if it is the study's own, nothing changes.
    """
    key, value = variant
    if key in number_keys("medium"):
        return study | {"media": _replaced(study["media"], variant)}
    if key in study["observing"]:
        observing = study["observing"] | {key: value}
        pulsars = _replaced(study["pulsars"], variant)
        return study | {"observing": observing, "pulsars": pulsars}
    rivals = {*SPEEDS} - {key} if key in SPEEDS else ()
    pulsars = {
        name: {k: v for k, v in pulsar.items() if k not in rivals} | {key: value}
        for name, pulsar in study["pulsars"].items()
    }
    return study | {"pulsars": pulsars}


def _replaced(entries: Settings, variant: Variant) -> Settings:
    key, value = variant
    return {name: x | {key: value} if key in x else x for name, x in entries.items()}


def _check_size(study: Settings, cases: int) -> None:
    cases *= len(_variants_of(study))
    blocks = cases * math.ceil(study["realisations"] / study["realisations_per_job"])
    if cases > checks.MOST_CASES or blocks > checks.MOST_BLOCKS:
        raise BadSettingError(
            f"sweep gives {cases:,} cases in {blocks:,} blocks; the limits are "
            f"{checks.MOST_CASES:,} and {checks.MOST_BLOCKS:,}. Use fewer values or larger blocks, "
            "or split the study."
        )
