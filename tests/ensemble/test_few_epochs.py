"""What too few epochs cannot give is null in Parquet, and an empty cell in a table."""

import pandas as pd
import pyarrow.parquet as pq
import pytest
from stages import run_stages
from support import tiny_case

from psrefract.ensemble.paper.evidence import _correlations, _fitted
from psrefract.ensemble.paper.trials import Simulation
from psrefract.ensemble.stages.summary import write_term_summary
from psrefract.study.case import Case

NEED_MORE = {"postfit_rms_ns", "spectral_index", "spectral_index_high", "correlation_time_days"}


def case_with(epochs, realisations):
    case = tiny_case(observing={"epochs": epochs}, joint={"enabled": False})
    return Case(case.settings | {"realisations": realisations})


def empty_columns(path):
    table = pd.read_csv(path, keep_default_na=False, dtype=str)
    return {name.removesuffix("_median") for name in table if (table[name] == "").all()}


def test_three_epochs_give_no_post_fit_rms_slope_or_correlation_time(tmp_path):
    files = run_stages(case_with(3, 2), tmp_path)
    write_term_summary([files.terms], tmp_path / "terms.csv")
    assert empty_columns(tmp_path / "terms.csv") == NEED_MORE
    assert empty_columns(files.summary) == NEED_MORE | {"background_amplitude"}
    for path in (files.terms, files.fits):
        table = pq.read_table(path)
        assert {name for name in NEED_MORE if table[name].null_count == len(table)} == NEED_MORE
        assert min(table["rms_ns"].to_pylist()) > 0


@pytest.mark.parametrize(
    ("epochs", "realisations", "known"), [(5, 1, False), (6, 1, True), (3, 5, False), (3, 6, True)]
)
def test_the_best_weights_need_a_spare_epoch_for_each_of_five_channels(
    tmp_path, epochs, realisations, known
):
    files = run_stages(case_with(epochs, realisations), tmp_path)
    bounds = pd.read_csv(files.bound_table, index_col="bound").rms_ns_median
    assert bounds.notna().to_dict() == {"single_epoch": known, "white_noise": True}


@pytest.mark.parametrize(("epochs", "known"), [(3, False), (4, True)])
def test_a_yearly_share_needs_more_epochs_than_its_sinusoid_has_terms(epochs, known):
    shares = _correlations(Simulation(case_with(epochs, 1), 0))["yearly_share_of_bary"]
    assert list(pd.notna(shares)) == 5 * [known]


@pytest.mark.parametrize(("epochs", "known"), [(4, False), (5, True)])
def test_no_claim_rests_on_the_shape_of_a_spectrum_of_four_epochs(epochs, known):
    spectrum = _fitted(Simulation(case_with(epochs, 1), 0))["ism_spectrum_after_2"]
    assert list(pd.notna(spectrum)) == 64 * [known]
