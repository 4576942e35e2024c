import numpy as np
import pytest

from psrefract import PsrefractError, load_study
from psrefract.ensemble.wave_optics.comparison import Comparison, compare
from psrefract.ensemble.wave_optics.propagation import Light
from psrefract.ensemble.wave_optics.scores import score
from psrefract.ensemble.wave_optics.trials import Trial, trials_of

TRIALS = trials_of(load_study().settings)


def scores_of(trial):
    """The error and the flux's correlation by method, on the first screen of a trial."""
    scores = score(trial, compare(trial, 0, {"max_gain": 3}))
    return (
        dict(zip(scores["method"], scores[name], strict=True))
        for name in ("error_tau_d", "flux_correlation")
    )


def test_the_default_trials_cover_both_media_at_three_strengths_and_two_shapes():
    assert len(TRIALS) == 12
    assert {trial.points for trial in TRIALS.values()} == {1024, 2048, 4096}
    channel = TRIALS["square_law_6.8_3.0"].scattering.reference
    assert channel.fresnel_scale / channel.coherence_scale == pytest.approx(6.8)


@pytest.mark.parametrize(("medium", "limit"), [("kolmogorov", 0.7), ("square_law", 0.3)])
def test_the_image_engine_is_near_wave_optics_in_strong_scattering(medium, limit):
    errors, correlations = scores_of(TRIALS[f"{medium}_6.8_1.0"])
    assert 0.1 < errors["image"] < limit * errors["dm"]  # scintles leave some error in any method
    assert 0.8 * errors["dm"] < errors["paraboloid"] < 2.5 * errors["dm"]
    assert 0.8 < correlations["image"] < 0.99
    assert 0.8 < correlations["paraboloid"] < 0.99


@pytest.mark.parametrize("medium", ["kolmogorov", "square_law"])
@pytest.mark.parametrize(("strength", "axial_ratio", "width"), [(3.4, 1, 29.5), (4.8, 3, 20)])
def test_the_image_engine_beats_dm_alone_in_other_trials(medium, strength, axial_ratio, width):
    beta = {"kolmogorov": 11 / 3, "square_law": 4}[medium]
    errors, correlations = scores_of(Trial(medium, beta, strength, axial_ratio, width, 1, 2017))
    assert 0.1 < errors["image"] < min(errors["dm"], errors["paraboloid"])
    assert 0.6 < correlations["image"] < 0.99


def test_a_score_splits_the_error_into_its_mean_and_the_rest():
    trial = TRIALS["kolmogorov_3.4_1.0"]
    scattering_time = 3.4**2 / (2 * np.pi * 1e9)
    flux, ripple = np.array([[1.0, 2, 3, 4]]), np.array([[1.0, -1, 1, -1]])
    method = Light(5 - flux, (5 - flux) * scattering_time * (3 + 0.5 * ripple))
    scores = score(trial, Comparison(np.arange(4), Light(flux, 0 * flux), {"image": method}))
    found = [scores[name][0] for name in ("error_tau_d", "offset_tau_d", "flux_correlation")]
    np.testing.assert_allclose(found, [0.5, 3, -1])


def test_a_trial_too_large_for_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr("psrefract.ensemble.wave_optics.comparison.memory_size", lambda: 2e8)
    with pytest.raises(PsrefractError, match=r"strength of 6\.8 needs 0\.5 GB.*validation\.str"):
        compare(TRIALS["kolmogorov_6.8_1.0"], 0, {"max_gain": 3})
