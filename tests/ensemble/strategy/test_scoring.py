import numpy as np
import pytest
from support import PULSAR, tiny_case

from psrefract import PsrefractError
from psrefract.ensemble.stages.assumptions import assumed_spectra
from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.ensemble.strategy import choices, picking, survey
from psrefract.ensemble.strategy.noise_model import binned_spectrum, fit_noise_model
from psrefract.ensemble.strategy.objectives import OBJECTIVES
from psrefract.ensemble.strategy.scoring import Scorer
from psrefract.ensemble.strategy.sensitivity import strain_sensitivity
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.estimators.series.background import background_strain
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.estimators.series.slow import slow_basis
from psrefract.estimators.series.statistics import Sampling
from psrefract.study.fluxes import flux_errors
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train
from psrefract.study.white_noise import noise_of
from psrefract.units import DAY, NS, YEAR

GAPPED = [*(60000 + 7.0 * np.arange(30)), *np.geomspace(60900, 62000, 18)]
WHOLE = choices.Choice(np.ones((1, 5), bool), np.ones(1))


def totals_of(case, count):
    return np.array(
        [total_of(case, delays_through(case, screen_of(case, n))) for n in range(count)]
    )


@pytest.mark.parametrize(
    ("pulsar", "wind"), [({}, 0), ({"ecliptic_latitude_deg": 3}, 20), ({"mjds": GAPPED}, 0)]
)
def test_scores_match_the_workflows_estimators_on_drawn_noise(pulsar, wind, monkeypatch):
    monkeypatch.setattr("psrefract.ensemble.stages.corrections.MOST_ARRIVALS", 0)
    settings = {"noise": {"jitter_ns": 60}, "delays": {"solar_wind_density_cm3": wind}}
    case = tiny_case(pulsars={"P+1.a": PULSAR | pulsar}, **settings)
    totals, training, noise = totals_of(case, 2), train(case), noise_of(case)
    scores = {(s.model, s.weighting): s for s in Scorer(case, totals, training).scores(WHOLE)}
    weights = t_inf_weights(case.frequencies, [2, 6.4], noise.errors**2)
    trained = {k: correction_assuming(case, s) for k, s in assumed_spectra(case, training).items()}
    assert {model for model, _ in trained} == {"dm", "dm_chromatic", "joint"}
    random, slow = np.random.default_rng(0), slow_basis(case.mjds)
    sampling, search = Sampling(case.mjds, 1), BackgroundSearch(case.mjds)
    for key, estimate in (trained | {("3_term", "formal"): lambda t: t @ weights}).items():
        drawn = np.array([estimate(totals[1] + noise.draw(48, random)) for _ in range(2000)])
        squares = {
            "rms": drawn.var(axis=1),
            "slow_rms": np.square(drawn @ slow).sum(axis=1) / 48,
            "postfit_rms": sampling.postfit(drawn).var(axis=1),
        }
        ratios = {n: e.rms[0] ** 2 / squares[n].mean() for n, e in scores[key].errors.items()}
        ratios["amplitude"] = (
            scores[key].amplitudes[0] / search.detectable(search.powers(drawn / NS)).amplitude
        )
        assert ratios == pytest.approx(dict.fromkeys([*squares, "amplitude"], 1), abs=0.03), key


def test_a_receivers_fluxes_score_as_they_would_for_a_pulsar_with_its_channels_alone():
    study = {"noise": {"flux_error": 0.02}, "joint": {"training_realisations": 10, "floor": 0}}
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 0.05}
    case = tiny_case(pulsars={"P+1.a": pulsar}, delays={"solar_wind_density_cm3": 8}, **study)
    measured, training = survey._measured(case, 2, []), train(case)
    upper = choices.plain_splits({"upper": np.arange(5) > 0})[0]
    scores = {s.model: s for s in Scorer(case, measured, training).score_trained(upper)}
    fewer = case.changed(pulsar={"frequencies_ghz": PULSAR["frequencies_ghz"][1:]})
    spectra = assumed_spectra(fewer, training.of_channels(upper.channels))
    estimate = correction_assuming(fewer, spectra["joint_flux", "covariance"])
    errors = np.append(noise_of(fewer).errors, flux_errors(fewer))
    # The variances of the ISM's share and of each measurement's noise add up.
    sources = [np.delete(measured[1], [0, 5], axis=1), *errors * np.eye(48 * 8).reshape(-1, 48, 8)]
    variance = sum(estimate(source).var() for source in sources)
    assert scores["joint_flux"].scored ** 2 / variance == pytest.approx(1, abs=1e-6)
    assert scores["joint_flux"].scored < scores["joint"].scored


def test_the_objective_decides_the_weights_and_the_choice():
    # A fast error in the upper channel, and a smaller but slow one in the lower.
    years, totals = 5 * np.arange(48) / 48, np.zeros((2, 48, 2))
    totals[..., 0], totals[..., 1] = 100 * NS * np.sin(2 * years), 300 * NS * np.sin(25 * years)
    pulsar = PULSAR | {"frequencies_ghz": [1, 2], "toa_errors_ns": [10, 10]}
    study = {"pulsars": {"P+1.a": pulsar}, "models": {"mean": []}, "weightings": ["ism"]}
    best, left = {}, {}
    for objective in ("rms", "slow_rms"):
        case = tiny_case(**study, strategy={"objective": objective})
        low, both, high = (
            s for c in choices.bands(2) for s in Scorer(case, totals, None).scores(c)
        )
        best[objective] = picking.recommend([low, high], [], case.frequencies)[1].choice.channels[0]
        left[objective] = both.errors["slow_rms"].rms[0]
    assert best == {"rms": 0, "slow_rms": 1}
    assert left["slow_rms"] < 0.5 * left["rms"]


def test_a_campaign_with_nothing_slow_cannot_choose_for_it():
    with pytest.raises(PsrefractError, match=r"slow_rms, but pulsars.P\+1.a .* only 143 days"):
        tiny_case(strategy={"objective": "slow_rms"}, observing={"epochs": 48, "span_yr": 0.4})


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_scored_realisations_decide_nothing(objective):
    case = tiny_case(models={"2_term": [2]}, weightings=["ism"], strategy={"objective": objective})
    totals = totals_of(case, 4)
    (before,) = Scorer(case, totals, None).scores(WHOLE)
    totals[1::2] *= 100
    (after,) = Scorer(case, totals, None).scores(WHOLE)
    assert (after.choosing, after.ism_error) == (before.choosing, before.ism_error)
    assert (after.errors["rms"].rms > 5 * before.errors["rms"].rms).tolist() == [True, True]


def test_the_best_split_for_white_noise_is_the_closed_form():
    # t_inf = (4 t_2 − t_1)/3, so the time goes as |weight| × error: 1 × 100 to 4 × 75.
    pulsar = PULSAR | {"frequencies_ghz": [1, 2], "toa_errors_ns": [100, 75]}
    case = tiny_case(pulsars={"P+1.a": pulsar}, models={"2_term": [2]}, weightings=["formal"])
    scorer = Scorer(case, np.zeros((2, 48, 2)), None)
    receivers = {"low": [True, False], "high": [False, True]}
    splits = [score for choice in choices.splits(receivers) for score in scorer.scores(choice)]
    kind, best = picking.recommend([], splits, case.frequencies)
    assert (kind, list(best.choice.shares)) == ("best_split", [0.25, 0.75])
    assert best.errors["rms"].rms / NS == pytest.approx(400 / 3 * np.sqrt(47 / 48))


def test_jitter_is_shared_only_by_channels_observed_together():
    choice = choices.Choice(np.array([[1, 1, 0], [0, 1, 1]], bool), np.array([0.25, 0.75]))
    errors, jitter = choice.combined(np.ones((2, 3)), 1.0)
    np.testing.assert_allclose(errors**2, [4, 1, 4 / 3])
    np.testing.assert_allclose(jitter, [[4, 1, 0], [1, 1, 1], [0, 1, 4 / 3]])


def split_scores(receivers, frequencies, **study):
    """For white noise alone, with an error that is the same at every frequency."""
    flat = {"sky_temperature_k": 0, "width_index": 0, "flux_index": 0} | study.pop("noise", {})
    pulsars = {"P+1.a": PULSAR | {"frequencies_ghz": frequencies}}
    case = tiny_case(
        pulsars=pulsars, receivers=receivers, noise=flat, weightings=["formal"], **study
    )
    scorer = Scorer(case, np.zeros((2, 48, len(frequencies))), None)
    return [score for choice in choices.splits(case.receivers) for score in scorer.scores(choice)]


def test_a_receivers_own_error_sets_its_share():
    # The time goes as |weight| × error: 1 × 300 to 4 × 50, which is the study's own.
    low, high = {"lowest_ghz": 0.9, "highest_ghz": 1.1}, {"lowest_ghz": 1.9, "highest_ghz": 2.1}
    receivers = {"low": low | {"toa_error_ns": 300}, "high": high}
    best = min(split_scores(receivers, [1, 2], models={"dm": [2]}), key=lambda s: s.choosing)
    assert list(best.choice.shares) == [0.6, 0.4]
    assert best.scored / NS == pytest.approx(500 / 3 * np.sqrt(47 / 48))


def test_receivers_that_overlap_each_observe_with_their_own_error_and_jitter():
    band = {"lowest_ghz": 0.9, "highest_ghz": 2.1}
    receivers = {"good": band | {"toa_error_ns": 30}, "poor": band | {"toa_error_ns": 90}}
    scores = split_scores(receivers, [1, 2], models={"mean": []}, noise={"jitter_ns": 20})
    assert len(scores) == 21
    for score in scores[1:-1]:
        shares = score.choice.shares
        variances = np.array([30, 90]) ** 2 / 2 / shares
        weights = 1 / variances / np.sum(1 / variances)
        expected = weights**2 @ (variances + 20**2 / shares)
        assert score.scored / NS == pytest.approx(np.sqrt(expected * 47 / 48))
    alone = [score.scored / NS / np.sqrt(47 / 48) for score in (scores[0], scores[-1])]
    assert alone == pytest.approx(np.hypot(np.array([90, 30]) / np.sqrt(2), 20))


def test_the_narrowest_band_drops_only_channels_that_hardly_help():
    pulsar = PULSAR | {"toa_errors_ns": [100, 10, 10, 10, 30]}
    case = tiny_case(pulsars={"P+1.a": pulsar}, models={"mean": []}, weightings=["formal"])
    scorer = Scorer(case, np.zeros((2, 48, 5)), None)
    bands = [score for choice in choices.bands(5) for score in scorer.scores(choice)]
    picked = {
        kind: list(score.choice.channels)
        for kind, score in picking.pick(bands, [], case.frequencies)
    }
    assert (picked["best_band"], picked["narrowest_band"]) == ([0, 1, 2, 3, 4], [1, 2, 3])


def test_the_noise_model_is_in_enterprises_convention():
    spacing, per_year = 7 * DAY, 1 / YEAR
    f = np.arange(1, 500) / (1000 * spacing)
    red = 10 ** (2 * -14.2) / (12 * np.pi**2) * per_year ** (3.5 - 3) * f**-3.5
    model, misfit = fit_noise_model(
        *binned_spectrum((40 * NS) ** 2 + red / (2 * spacing), spacing), spacing
    )
    assert (model.white_level / NS, model.log10_amplitude, model.gamma) == pytest.approx(
        (40, -14.2, 3.5), abs=0.03
    )
    assert np.abs(misfit).max() < 0.03


@pytest.mark.parametrize("epochs", [300, 3000])
def test_the_sensitivity_to_white_noise_is_the_closed_form(epochs):
    spacing = 5 * YEAR / epochs
    f, strain = strain_sensitivity(np.full(epochs - 1, (100 * NS) ** 2), spacing)
    ratio = strain / np.sqrt(12 * np.pi**2 * f**3 * 2 * (100 * NS) ** 2 * spacing)
    np.testing.assert_allclose(ratio[f > 4 / YEAR], 1, atol=0.02)
    assert ratio[np.argmin(np.abs(f * YEAR - 1))] > 10  # the fit of position absorbs a signal
    assert background_strain(np.array([1, 8])) * 1e15 == pytest.approx([2.4, 0.6])
