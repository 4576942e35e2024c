"""Data sets, as tempo2 reads and fits them."""

import re

import pytest
from made_up_observatory import PAR, dataset_of, write_real_pair
from simulated_toas import pint_fit
from support import PULSAR
from with_tempo2.agreement import AGREED

pytestmark = pytest.mark.slow
EPOCHS = {"epochs": 60}
#: In MHz. It scatters the lowest channel by several turns.
STRONG = 0.0005
#: The two programs count an ECORR's χ² differently.
WHITE = PAR.replace("ECORR", "#")
ISOLATED = re.sub(r"(?s)BINARY.*?EFAC", "EFAC", WHITE)


@pytest.mark.parametrize(
    ("par", "bandwidth_mhz"),
    [(None, 1), (None, STRONG), (WHITE, 1), (WHITE, STRONG), (ISOLATED, STRONG)],
    ids=["no par", "no par, strong", "real", "real, strong", "isolated, strong"],
)
def test_it_finds_the_truth_and_a_fit_converges(tempo2, tmp_path, par, bandwidth_mhz):
    pulsar = PULSAR | {"dm_pc_cm3": 70, "scintillation_bandwidth_mhz": bandwidth_mhz}
    pulsar |= write_real_pair(tmp_path, par) if par else {}
    _, _, truth, pair, twin = dataset_of(tmp_path, pulsar, observing=EPOCHS)
    assert (tempo2.residuals(*pair, 400) - sum(truth.values())).std() < AGREED
    assert tempo2.fit(*twin, 400).is_of_the_stated_noise
    once, twice = (tempo2.fit(*pair, 400, steps).chi_squared for steps in (1, 2))
    pints, pints_twice = (pint_fit(*pair, steps).chi_squared for steps in (1, 2))
    assert (once, pints) == pytest.approx((twice, pints_twice), rel=0.01)
    # Here the fitted FD terms are milliseconds. tempo2 takes them before the orbit, and PINT after.
    if (par, bandwidth_mhz) != (WHITE, STRONG):
        assert once == pytest.approx(pints, rel=0.01)


@pytest.mark.parametrize("real", [False, True])
def test_it_takes_the_ecorr(tempo2, tmp_path, real):
    pulsar = PULSAR | (write_real_pair(tmp_path) if real else {})
    *_, twin = dataset_of(tmp_path, pulsar, observing=EPOCHS, noise={"jitter_ns": 1000})
    found = tempo2.fit(*twin, 400)
    assert found.jitters == (80 if real else 60)
    assert found.is_of_the_stated_noise


@pytest.mark.filterwarnings("ignore:The clock file eff2gps.clk does not cover")
def test_an_epta_pair(tempo2_with_every_site, real_data, tmp_path):
    tempo2, stem = tempo2_with_every_site, real_data / "epta/J1600-3053/J1600-3053"
    pulsar = {"par": f"{stem}.par", "tim": f"{stem}_all.tim", "clock_dir": tempo2.home / "clock"}
    _, ideal, truth, pair, twin = dataset_of(tmp_path, pulsar)
    assert len(set(ideal.frequencies)) > 2000
    assert (tempo2.residuals(*pair, 3200) - sum(truth.values())).std() < AGREED
    assert tempo2.fit(*twin, 3200).is_of_the_stated_noise
