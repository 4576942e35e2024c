"""The paper's claims in order, and the tables that judge them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from psrefract.ensemble.paper import delay_claims, fit_claims
from psrefract.ensemble.paper.evidence import CaseEvidence, Evidence
from psrefract.ensemble.paper.scaling import table_rows
from psrefract.ensemble.paper.scope import trial_count
from psrefract.ensemble.paper.sweep import sweep_rows
from psrefract.ensemble.paper.verdicts import Check, verdict, wording
from psrefract.files.reports import write_csv
from psrefract.study.case import Case

CLAIMS = (
    delay_claims.smooth_scaling,
    delay_claims.weaker_scaling,
    delay_claims.dm_leads,
    delay_claims.centre_follows_geo,
    delay_claims.flux_opposes_dm,
    delay_claims.yearly_peaks,
    fit_claims.square_law_is_worse,
    delay_claims.shallower_than_waves,
    fit_claims.refractive_memory,
    fit_claims.more_terms_help,
    fit_claims.highest_is_not_enough,
    fit_claims.weights_gain_most,
    fit_claims.below_ten_nanoseconds,
    fit_claims.band_width,
    fit_claims.low_frequencies_harm,
    delay_claims.weeks_to_months,
    fit_claims.sixth_power_steadies,
    fit_claims.band_pass,
    delay_claims.bary_in_square_law,
)


def gather(
    cases: Sequence[Case], realisations: int, files: Mapping[str, Sequence[str]]
) -> Evidence:
    """The evidence of the paper's cases, from the study's ``terms`` and ``fits`` statistics."""

    def of(case: Case) -> CaseEvidence:
        prefix = f"{case.pulsar['name']}@{case.medium['name']}@"
        terms, fits = (
            [path for path in files[kind] if Path(path).name.startswith(prefix)]
            for kind in ("terms", "fits")
        )
        return CaseEvidence(case, terms, fits, trial_count(realisations))

    return Evidence(*map(of, cases))


def write_tables(evidence: Evidence, paths: Mapping[str, str]) -> None:
    """Write ``table_1``, ``scattering_sweep``, ``checks`` and ``claims``, each to its path."""
    claims, every_check = [], []
    # A study too short to measure something gives NaN, which the tables report as such.
    with np.errstate(divide="ignore", invalid="ignore"):
        write_csv(paths["table_1"], table_rows(evidence.scalings))
        write_csv(paths["scattering_sweep"], sweep_rows(evidence.sweep))
        for number, claim in enumerate(CLAIMS, start=1):
            checks, (statement, rule) = list(claim(evidence)), wording(claim)
            every_check += [{"claim": number} | _check_row(check) for check in checks]
            outcomes = [check.outcome for check in checks if check.required is not None]
            claims.append(
                {"claim": number, "statement": statement, "verdict": verdict(checks)}
                | {"checks": len(outcomes)}
                | {"passed": outcomes.count("passes"), "failed": outcomes.count("fails")}
                | _check_row(checks[0])
                | {"rule": rule}
            )
    write_csv(paths["checks"], every_check)
    write_csv(paths["claims"], claims)


def _check_row(check: Check) -> dict[str, object]:
    return (
        {"subject": check.subject, "statistic": check.statistic}
        | check.measured._asdict()
        | {"required": str(check.required or ""), "outcome": check.outcome}
    )
