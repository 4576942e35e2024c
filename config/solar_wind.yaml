# The paper's study, seen through the solar wind.
# psrefract run config/solar_wind.yaml

delays: {solar_wind_density_cm3: 7.9}
