import numpy as np
import pandas as pd
import pytest
from stages import run_stages
from support import PULSAR, tiny_case, tiny_study

from psrefract import PsrefractError, load_study, simulate
from psrefract.delays.screens.extra_dm import ExtraDm
from psrefract.study.injection import injection_at
from psrefract.study.training import train
from psrefract.units import DAY, NS

EXTRA = {"rms_100_days_pc_cm3": 2e-3, "index": 1.2}
WITH = {"pulsars": {"P+1.a": PULSAR | {"extra_dm": EXTRA}}}
#: The delay in ns of 1 pc/cm³ at 1 GHz.
DELAY = 4.148808e6


def rows_of(changes, realisation=0):
    return simulate(load_study(tiny_study(**changes)), "P+1.a", "k", realisation)


@pytest.mark.parametrize("index", [0, 0.2, 1, 5 / 3, 1.95, 2])
def test_the_structure_function_is_the_power_law(index):
    lags, random = np.array([1.3, 10, 100, 1000, 5000]), np.random.default_rng(0)
    times = DAY * (777 + np.append(0, lags))
    columns = np.array([ExtraDm.draw(3.0, index, random).columns(times) for _ in range(2000)])
    found = np.mean((columns[:, 1:] - columns[:, :1]) ** 2, axis=0)
    # Four times the sampling error of a mean square.
    np.testing.assert_allclose(found, 9 * (lags / 100) ** index, rtol=4 * np.sqrt(2 / 2000))


def test_it_adds_dispersion_of_the_stated_size_and_changes_nothing_else():
    epochs, changes = {"mjds": list(60003.3 + 100 * np.arange(20))}, []
    for realisation in range(40):
        plain, extra = (
            rows_of({"pulsars": {"P+1.a": PULSAR | epochs | more}}, realisation)
            for more in ({}, {"extra_dm": EXTRA})
        )
        others = [name for name in plain if name not in ("dm_ns", "total_ns")]
        pd.testing.assert_frame_equal(plain[others], extra[others], check_exact=True)
        dm = ((extra.total_ns - plain.total_ns) * plain.frequency_ghz**2 / DELAY).to_numpy()
        assert np.ptp(dm.reshape(20, 5), axis=1).max() < 1e-12
        changes.append(np.diff(dm[::5]))
    assert np.sqrt(np.mean(np.square(changes))) == pytest.approx(2e-3, rel=0.1)


def test_the_workflow_and_inject_have_the_rows_of_simulate(tmp_path):
    case, rows = tiny_case(**WITH, joint={"enabled": False}), rows_of(WITH, 1)
    stored = pd.read_parquet(run_stages(case, tmp_path).delays).query("realisation == 1")
    np.testing.assert_array_equal(stored["total_ns"], rows["total_ns"])
    some = rows.sample(frac=0.5, random_state=0)
    delays = injection_at(case, 1, some.mjd.to_numpy(), 1e9 * some.frequency_ghz.to_numpy()).delays
    assert np.ptp((some.total_ns - delays / NS) * some.frequency_ghz**2) < 1e-2


def test_training_learns_it():
    white = {"extra_dm": {"rms_100_days_pc_cm3": 0.1, "index": 0}}
    case = tiny_case(pulsars={"P+1.a": PULSAR | white}, joint={"training_realisations": 40})
    spectrum = train(case).spectrum
    at_1_ghz = spectrum.covariances[spectrum.band_of[1:], 1, 1]
    assert at_1_ghz.mean() / (0.1 * DELAY * NS) ** 2 == pytest.approx(0.5, rel=0.15)


def test_a_table_of_pulsars_gives_it_as_two_numbers(tmp_path):
    (tmp_path / "p.csv").write_text("name,extra_dm\nA,2e-3 1.2\nB,\n", encoding="utf-8")
    study = load_study(tiny_study(pulsars=str(tmp_path / "p.csv"), pulsar_defaults=PULSAR))
    found = {name: each.get("extra_dm") for name, each in study.settings["pulsars"].items()}
    assert found == {"A": EXTRA, "B": None}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (EXTRA | {"index": 2.7}, r"extra_dm\.index is 2\.7.* from 0 to 2"),
        ({"index": 1}, r"extra_dm\.rms_100_days_pc_cm3 is missing"),
        (1e-3, "extra_dm is 0.001. It must be a set of keys"),
    ],
)
def test_a_mistake_is_named(given, message):
    with pytest.raises(PsrefractError, match=message):
        tiny_case(pulsars={"P+1.a": PULSAR | {"extra_dm": given}})
