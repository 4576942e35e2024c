"""The fit on NANOGrav's data, against scintillation and against an independent program."""

import pandas as pd
import pytest

import psrefract

pytestmark = pytest.mark.slow


def fit(data, name, **options):
    known = pd.read_csv(data / "pulsars.csv", index_col="name").loc[name]
    return known, psrefract.fit(
        data / "residuals" / f"{name}.csv",
        window_days=6.5,
        ecliptic_longitude_deg=known["ecliptic_lon_deg"],
        ecliptic_latitude_deg=known["ecliptic_lat_deg"],
        **options,
    )


@pytest.mark.parametrize(
    ("name", "deviance", "amplitude"),
    [("J1643-1224", -156, 14.2e-15), ("J1903+0327", -59, 20.4e-15)],
)
def test_a_strongly_scattered_pulsar_decorrelates_but_not_as_one_screen(
    real_data, name, deviance, amplitude
):
    """The deviance and the amplitude are from another program, written to the same formulae."""
    known, result = fit(real_data, name, events=False)
    screen, models = result.screen.iloc[0], result.models.set_index("model")
    assert (screen["decorrelation_detected"], screen["detected"]) == (True, False)
    assert result.recommended == "dm_chromatic_decorrelating"
    assert models["deviance"][result.recommended] < deviance + 5
    assert result.forecast["detectable_amplitude"][0] / amplitude == pytest.approx(1, abs=0.05)
    assert 1 / 1.5 < screen["scintillation_bandwidth_mhz"] / known["scint_bandwidth_mhz"] < 1.5


def test_the_change_of_profile_of_2015_is_found_and_removed(real_data):
    (event,) = fit(real_data, "J1643-1224")[1].events.to_dict("records")
    assert event["removed"]
    assert 57074 < event["mjd"] < 57104  # within a month of the known change
    assert event["amplitude_ns"] < 0
    assert event["index"] < 0
