import numpy as np
import pandas as pd
import pytest
from stages import run_stages
from support import PULSAR, tiny_case

from psrefract.estimators.series.slow import BackgroundScale, slow_basis
from psrefract.units import NS, YEAR

EVEN = 60000 + 14.0 * np.arange(260)
SCATTERED = np.sort(np.random.default_rng(0).uniform(60000, 63650, 300))
GAPPED = SCATTERED[(SCATTERED < 61000) | (SCATTERED > 62000)]
each_campaign = pytest.mark.parametrize("mjds", [EVEN, GAPPED], ids=["even", "gapped"])


@each_campaign
def test_slow_sinusoids_are_kept_and_fast_ones_are_not(mjds):
    def kept(per_year):
        wave = np.sin(2 * np.pi * per_year * mjds / 365.25 + 1)
        return np.sum(((wave - wave.mean()) @ slow_basis(mjds)) ** 2) / wave.var() / len(wave)

    assert [kept(0.13), kept(0.6)] == pytest.approx([1, 1], abs=0.03)
    assert max(kept(2.3), kept(5)) < 0.15


@each_campaign
def test_a_background_comes_back_with_its_own_amplitude(mjds):
    per_year, random = np.arange(1, 1500) / 300, np.random.default_rng(1)
    variances = (3e-15 * YEAR / NS) ** 2 / (12 * np.pi**2) * per_year ** (-13 / 3) / 300
    phases = 2 * np.pi * np.outer(per_year, mjds / 365.25)
    cosines, sines = np.sqrt(variances) * random.normal(size=(2, 2000, len(per_year)))
    found = BackgroundScale(mjds).amplitudes(cosines @ np.cos(phases) + sines @ np.sin(phases))
    assert 1e15 * np.sqrt(np.mean(found**2)) == pytest.approx(3, rel=0.05)


def test_a_short_campaign_has_no_amplitude():
    amplitudes = BackgroundScale(EVEN[:20]).amplitudes(np.ones((2, 20)))
    assert np.isnan(amplitudes).tolist() == [True, True]


def test_the_summary_counts_the_ism_and_not_the_white_noise(tmp_path):
    amplitudes = []
    for error in (1, 1000):
        pulsars = {"P+1.a": PULSAR | {"toa_errors_ns": [error] * 5}}
        files = run_stages(tiny_case(pulsars=pulsars, joint={"enabled": False}), tmp_path)
        summary = pd.read_csv(files.summary).set_index("model")
        amplitudes.append(1e15 * summary["background_amplitude_median"]["high_frequency"])
    assert amplitudes[0] == amplitudes[1]
    # A background of 1e-15 leaves about 20 ns in five years.
    rms = summary["ism_rms_ns_median"]["high_frequency"]
    assert 0.1 < 20 * amplitudes[0] / rms < 1
