"""The fit on NANOGrav's data, against the bandwidths that scintillation gives."""

import pandas as pd
import pytest

import psrefract


@pytest.mark.slow
@pytest.mark.parametrize("name", ["J1643-1224", "J1903+0327"])
def test_a_strongly_scattered_pulsars_screen_is_measured_from_its_timing(real_data, name):
    known = pd.read_csv(real_data / "pulsars.csv", index_col="name").loc[name]
    result = psrefract.fit(
        real_data / "residuals" / f"{name}.csv",
        ecliptic_longitude_deg=known["ecliptic_lon_deg"],
        ecliptic_latitude_deg=known["ecliptic_lat_deg"],
    )
    screen, scatters = result.screen.iloc[0], result.models.set_index("model")["scatter_ns"]
    assert screen["detected"]
    assert 1 / 1.5 < screen["scintillation_bandwidth_mhz"] / known["scint_bandwidth_mhz"] < 1.5
    assert scatters[result.recommended] < 1.1 * scatters["dm_chromatic"]
