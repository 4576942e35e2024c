"""Channels, windows and reports, for data from several receivers."""

import logging
import time
from dataclasses import replace

import numpy as np
import pytest
from in_process import command
from matplotlib.figure import Figure
from saving import save
from support import DATA

from psrefract import PsrefractError
from psrefract import messages as telling
from psrefract.files.reports import read_csv
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.mitigate.figure import draw_series
from psrefract.pulsar.per_epoch import fit_model
from psrefract.pulsar.quality import Quality
from psrefract.pulsar.series import Series
from psrefract.toas.residuals import Residuals
from psrefract.toas.table import read_residuals
from psrefract.toas.windows import joining_window


def two_term(toas, window=0.5):
    grid = EpochGrid.of(toas, window)
    (series,) = fit_model(grid, "2_term", [2], ["formal"])
    return grid, series


def observed(*receivers):
    """Each receiver is its system, its dates, its band in GHz, and its offset in µs."""
    random, parts = np.random.default_rng(0), []
    for system, dates, (low, high), offset in receivers:
        mjds, ghz = (a.ravel() for a in np.meshgrid(dates, np.geomspace(low, high, 24)))
        ghz = ghz * random.uniform(0.998, 1.002, len(ghz))
        values = 1e-6 * (offset + 5 * np.sin(mjds / 90) / ghz**2 + random.normal(0, 0.1, len(ghz)))
        parts.append((mjds, 1e9 * ghz, values, np.full(len(ghz), 1e-7), [system] * len(ghz)))
    return Residuals(*map(np.concatenate, zip(*parts, strict=True)))


def test_wide_band_epochs_fit_as_they_do_alone():
    toas = read_residuals(DATA / "cases/receivers_then_wide_band.csv")
    (grid, both), (_, alone) = two_term(toas), two_term(toas.take(toas.mjds > 56415))
    assert grid.filled[-10:].sum(axis=1).min() >= 8
    np.testing.assert_allclose(both.t_inf, np.zeros(10), atol=1e-10)
    np.testing.assert_allclose(both.errors, alone.errors, rtol=1e-6)


@pytest.mark.parametrize("names", [("a", "b", "wide"), ("", "", "")])
@pytest.mark.parametrize("earlier", [12, 80])
def test_other_years_do_not_spoil_an_epoch(names, earlier):
    old, new = 55000 - 20.0 * np.arange(earlier), 56000 + 20.0 * np.arange(30)
    toas = observed(
        (names[0], old, (0.7, 0.8), 9),
        (names[1], old + 7, (1.2, 1.5), -4),
        (names[2], new, (0.7, 3), 0),
    )
    (_, both), (_, alone) = two_term(toas), two_term(toas.take(toas.mjds > 55500))
    assert np.std(both.t_inf[-30:] - alone.t_inf) < 0.1 * alone.errors.min()
    np.testing.assert_allclose(both.errors[-30:], alone.errors, rtol=0.15)


def test_each_back_end_has_its_own_constants():
    dates = 55000 + 20.0 * np.arange(40)
    toas = observed(
        ("low", dates, (0.7, 0.9), 0),
        ("old", dates[:22], (1.2, 1.8), 0),
        ("new", dates[18:], (1.2, 1.8), 6),
    )
    # 24 TOAs of 100 ns in each of these two bands give t_∞ to 30 ns.
    assert 1.5e-8 < two_term(toas)[1].t_inf.std() < 6e-8
    assert two_term(replace(toas, systems=np.array("")))[1].t_inf.std() > 1e-6


@pytest.mark.parametrize(("gap", "window"), [(0.1, 0.5), (1, 1.5), (3, 3.5), (6, 6.5), (20, 0.5)])
def test_the_window_that_joins_the_receivers(gap, window):
    dates = 55000 + 40.0 * np.arange(12)
    toas = observed(("a", dates, (0.7, 0.9), 0), ("b", dates + gap, (1.2, 1.8), 0))
    assert joining_window(toas) == window


def test_a_table_keeps_its_systems_and_fluxes(tmp_path):
    rows = [
        f"{55000 + n},{mhz},0,1,=R{mhz},{n or 'nan'}\n" for n in range(3) for mhz in (800, 1400)
    ]
    header = "mjd,frequency_mhz,residual_us,error_us,system,flux_mjy\n"
    table = save(tmp_path, "r.csv", header + "".join(rows))
    np.testing.assert_array_equal(read_residuals(table).fluxes, [np.nan, np.nan, 1, 1, 2, 2])
    command("mitigate", table, "--out", tmp_path)
    assert [row["system"] for row in read_csv(tmp_path / "channels.csv")] == ["=R800", "=R1400"]


def test_a_point_among_decimal_commas_is_ambiguous(tmp_path):
    text = "mjd;frequency_mhz;residual_us;error_us\n55000,5;800;{};0,1\n55001,5;800;{};0,1\n"
    with pytest.raises(PsrefractError, match=r"line 2: residual_us is '2.258', where the point"):
        read_residuals(save(tmp_path, "r.csv", text.format("2.258", "12")))
    settled = read_residuals(save(tmp_path, "r.csv", text.format("2.258", "0.5")))
    np.testing.assert_allclose(settled.values, [2.258e-6, 0.5e-6])


@pytest.fixture
def spoiled():
    """White noise of 100 ns on a drift, and a few epochs that are 10,000 times worse."""
    random = np.random.default_rng(1)
    mjds = 55000 + np.cumsum(random.uniform(5, 30, 400))
    errors = np.where(np.arange(400) % 20, 1e-7, 1e-3)
    good, poor = mjds[errors < 1e-6], mjds[errors > 1e-6]
    grid = EpochGrid.of(observed(("a", good, (0.7, 3), 0), ("b", poor, (1.3, 1.4), 0)), 0.5)
    t_inf = 1e-6 * (mjds - mjds.mean()) / mjds.std() + random.normal(0, errors)
    return grid, Series("2_term", "formal", 2, np.arange(400), t_inf, errors)


def test_a_few_poor_epochs_do_not_set_the_reported_figures(spoiled):
    quality = Quality.of(*spoiled)
    assert quality.weighted_rms == pytest.approx(1e-6, rel=0.05)
    assert quality.scatter == pytest.approx(1e-7, rel=0.12)
    assert quality.postfit_rms == pytest.approx(1e-7, rel=0.12)


def test_a_few_poor_epochs_do_not_set_the_axes(tmp_path, monkeypatch, spoiled):
    drawn = []
    monkeypatch.setattr(
        Figure, "savefig", lambda self, path, **_: (drawn.append(self), path.touch())
    )
    draw_series(spoiled[0].mjds, [spoiled[1]], [tmp_path / "a.png"])
    assert 3.4 < np.ptp(drawn[0].axes[0].get_ylim()) < 6
    assert "20 off the scale" in drawn[0].axes[0].get_title("left")


def test_a_long_step_reports_how_far_it_is(monkeypatch, caplog):
    monkeypatch.setattr(telling, "FIRST_WAIT", 0.01)
    monkeypatch.setattr(telling, "LATER_WAIT", 0.01)
    caplog.set_level(logging.INFO, "psrefract")
    with telling.working("training"):
        for number in telling.numbered(range(3), 3, "screen"):
            for _ in range(3000):
                if f"screen {number + 1} of 3" not in caplog.text:
                    time.sleep(0.01)
    assert "screen 2 of 3" in caplog.text
