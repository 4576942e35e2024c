"""What ``inject`` writes, as tempo2 reads and fits it."""

import numpy as np
import pytest
from in_process import command
from simulated_toas import injected, injected_halves, pint_fit, without_constant_dm
from with_tempo2.catalogue import write_par

from psrefract import load_study, simulate

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", ["inject_for_tempo2", "inject_strong_screen", "inject_jitter"])
def test_both_programs_fit_its_pair_alike(tempo2, tmp_path, case):
    pair = injected(case, tmp_path)
    found, pints = tempo2.fit(*pair), pint_fit(*pair)
    assert found.rms_us == pytest.approx(pints.rms_us, abs=0.002)  # it prints nanoseconds
    assert found.is_of_the_stated_noise


def test_two_halves_join_with_no_step(tempo2, tmp_path):
    first, second, whole = injected_halves(tmp_path)
    (joined := tmp_path / "joined.tim").write_text(first.read_text() + second.read_text())
    par = write_par(tmp_path / "a.par", "F1 0")  # the bare TOAs are whole turns apart
    residuals = tempo2.residuals(par, whole)
    assert np.ptp(residuals) > 10e-6
    np.testing.assert_allclose(tempo2.residuals(par, joined), residuals, rtol=0, atol=1e-9)


def test_the_papers_study_leaves_no_bary(tempo2, tmp_path):
    command("inject", "--pulsar", "B1937+21", "--out", tmp_path)
    rows = simulate(load_study(), "B1937+21", "kolmogorov", 0)
    meant = without_constant_dm(rows, rows) - rows["bary_ns"] + rows["noise_ns"]
    found = tempo2.residuals(tmp_path / "injected.par", tmp_path / "injected.tim", 7000)
    assert (1e9 * found - meant).std() < 1
