"""The target ``paper`` on a small study, with its numbers worked out again from the rows."""

import numpy as np
import pandas as pd
import pytest
from promises import broken_promises
from support import default_case, psrefract, tiny_study, write_study

from psrefract import load_study, simulate
from psrefract.ensemble.paper.geometry import pulses
from psrefract.ensemble.paper.phase_spectra import marked_scales
from psrefract.ensemble.paper.scope import lacking

STUDY = {
    "realisations": 2,
    "keep_rows": False,
    "observing": {"epochs": 60},
    "joint": {"enabled": False},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    psrefract("run", write_study(folder, STUDY), "paper", "--cores", 1, cwd=folder)
    return folder / "results"


@pytest.mark.slow
def test_the_promised_files_are_there(results):
    assert broken_promises("paper", results) == []


@pytest.fixture(scope="module")
def value(results):
    checks = pd.read_csv(results / "paper" / "checks.csv")
    return checks.set_index(["claim", "subject", "statistic"]).value.to_dict()


def realisations(pulsar, medium, **changes):
    """Each column of each realisation's rows, as an array (realisations, epochs, channels)."""
    study = load_study(STUDY | changes)
    rows = pd.concat(simulate(study, pulsar, medium, n) for n in range(2))
    return {name: column.to_numpy().reshape(2, 60, -1) for name, column in rows.items()}


def fitted_rms(rows, exponents, channels=slice(None)):
    """The median rms of a plain least-squares fit with formal weights."""
    frequencies, errors = (
        rows["frequency_ghz"][0, 0, channels],
        rows["toa_error_ns"][0, 0, channels],
    )
    design = frequencies[:, None] ** -np.array([0.0, *exponents]) / errors[:, None]
    arrivals = (rows["total_ns"] + rows["noise_ns"])[..., channels] / errors
    return np.median([np.linalg.lstsq(design, each.T)[0][0].std() for each in arrivals])


@pytest.mark.slow
def test_it_writes_every_figure_and_table(results):
    names = [*(f"figure_{n}" for n in range(1, 9)), "scattering_sweep"]
    for name in names:
        assert (results / "paper" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (results / "paper" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    table = pd.read_csv(results / "paper" / "table_1.csv")
    assert table.groupby("screen").quantity.nunique().to_dict() == dict.fromkeys(
        ["smooth", "kolmogorov", "square_law"], 10
    )
    assert not list(results.glob("delays/*")), "the rows were dropped, and not asked for again"


@pytest.mark.slow
def test_each_claim_has_a_rule_an_interval_and_the_verdict_of_its_checks(results):
    claims = pd.read_csv(results / "paper" / "claims.csv").set_index("claim")
    assert list(claims.index) == list(range(1, 20))
    assert claims[["statement", "statistic", "rule"]].notna().all(axis=None)
    assert ((claims.low <= claims.value) & (claims.value <= claims.high)).all()
    outcomes = pd.read_csv(results / "paper" / "checks.csv").query("outcome != 'reported'")
    passed = (outcomes.outcome == "passes").groupby(outcomes.claim)
    assert claims.passed.to_dict() == passed.sum().to_dict()
    assert (claims.verdict == "holds").to_dict() == passed.all().to_dict()
    # The printed table has three wrong exponents, and DM,C is twice Geo on any gradient.
    assert list(claims.loc[1, ["verdict", "failed"]]) == ["partly", 3]
    assert claims.verdict[4] == "holds"


@pytest.mark.slow
def test_claims_about_the_delays_match_the_rows(value):
    rows, subject = realisations("B1937+21", "kolmogorov"), "B1937+21 kolmogorov, 1.573 GHz"
    terms = ["dm", "dm_centre", "dm_image", "geo", "bary", "diff"]
    dm, *others = (np.median(rows[f"{term}_ns"][..., 4].std(axis=1)) for term in terms)
    assert value[3, subject, "rms of DM over the next largest"] == pytest.approx(dm / max(others))
    pearson = [np.corrcoef(rows["flux"][n, :, 4], rows["dm_ns"][n, :, 4])[0, 1] for n in (0, 1)]
    assert value[5, subject, "correlation of flux with DM"] == pytest.approx(np.median(pearson))
    square_law = np.median(realisations("B1937+21", "square_law")["bary_ns"][..., 4].std(axis=1))
    key = 19, "B1937+21 square_law, 1.573 GHz", "rms of Bary over Kolmogorov's"
    assert value[key] == pytest.approx(square_law / others[3])


@pytest.mark.slow
def test_claims_about_the_fits_match_the_rows(value):
    rows = realisations("J1713+0747", "kolmogorov")
    key = 10, "J1713+0747 kolmogorov, 3_term formal", "rms over the 2-term fit's"
    assert value[key] == pytest.approx(fitted_rms(rows, [2, 6.4]) / fitted_rms(rows, [2]), rel=1e-5)
    ism = np.median(rows["total_ns"][..., -1].std(axis=1)) / rows["toa_error_ns"][0, 0, -1]
    subject = "J1713+0747 kolmogorov, 3 GHz, before the timing fit"
    assert value[11, subject, "ISM's rms over the white noise"] == pytest.approx(ism)


@pytest.mark.slow
def test_the_sweep_matches_a_study_at_one_of_its_strengths(results):
    pulsar = load_study().settings["pulsars"]["J1713+0747"] | {"scintillation_bandwidth_mhz": 3}
    own = {"pulsars": {"J1713+0747": pulsar}, "delays": {"include_bary": True}}
    rows = realisations("J1713+0747", "kolmogorov", **own)
    sweep = pd.read_csv(results / "paper" / "scattering_sweep.csv")
    assert list(sweep.scintillation_bandwidth_mhz.agg(["min", "max"])) == [0.1, 1000]
    found = sweep.query("scintillation_bandwidth_mhz == 3 and weighting == 'formal'")
    whole, high = fitted_rms(rows, [2]), fitted_rms(rows, [2], slice(3, None))
    assert list(found.rms_ns_median) == pytest.approx([whole, high], rel=1e-5)
    assert list(found.harm) == pytest.approx([whole / high, 1], rel=1e-5)


@pytest.mark.slow
def test_the_sweep_at_the_pulsars_own_strength_has_the_studys_ism_weights(results):
    fits = pd.read_parquet(results / "t_inf_statistics")
    stored = fits.query("pulsar == 'J1713+0747' and model == '2_term' and weighting == 'ism'")
    sweep = pd.read_csv(results / "paper" / "scattering_sweep.csv")
    found = sweep.query("scintillation_bandwidth_mhz == 30 and weighting == 'ism'")
    assert found.rms_ns_median.iloc[0] == pytest.approx(stored.rms_ns.median(), rel=1e-3)


def test_the_observed_pulse_is_late_by_the_mean_of_the_broadening():
    phase = np.linspace(0, 3, 3001)
    emitted, broadening, observed = (np.average(phase, weights=shape) for shape in pulses(phase))
    assert observed == pytest.approx(emitted + broadening, abs=1e-4)


def test_figure_2_marks_the_scales_of_b1937():
    scales = marked_scales(default_case())
    track = scales.pop(r"$1/V_\mathrm{eff}T$")
    assert track == pytest.approx(85e3 * 5 * 365.25 * 86400, rel=0.01)
    expected = {rf"$1/\ell_r$, {ghz} GHz": 3.5892e10 * (ghz / 1.4) ** -2.2 for ghz in (0.7, 3.1)}
    assert scales == pytest.approx(expected | {r"$1/\ell_d$": np.pi**1.2 * 2.5637e7}, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "missing"),
    [
        ({}, []),
        ({"weightings": ["formal"]}, ["ism in weightings"]),
        ({"media": {"kolmogorov": {"beta": 3.6, "outer_scale_au": 1e4}}}, ["media.square_law"]),
        (
            {"models": {"2_term": [2], "3_term": [2, 4], "4_term": [6.4, 4, 2]}},
            ["models.3_term: [2, 6.4]"],
        ),
    ],
)
def test_what_a_study_lacks_is_named(changes, missing):
    assert lacking(load_study(changes).settings) == missing


def test_another_study_is_refused_the_paper_and_its_default_leaves_it_out(tmp_path):
    study = write_study(tmp_path, tiny_study())
    refusal = psrefract("run", study, "paper", cwd=tmp_path, status=1).stderr
    assert "lacks pulsars.B1937+21; pulsars.J1713+0747; media.kolmogorov" in refusal
    planned = psrefract("run", study, "--dry-run", cwd=tmp_path)
    assert "results/figures/P+1.a@k@delays.png" in planned.stdout + planned.stderr
    assert "results/paper" not in planned.stdout + planned.stderr
