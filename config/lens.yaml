# Extreme scattering events: J1713+0747 passes behind a round cloud, or behind a filament.
# Each makes several images, which only the image engine follows.
# psrefract run config/lens.yaml

realisations: 10

pulsars:
  J1713+0747:
    distance_kpc: 1.3
    effective_velocity_km_s: 19.5
    ecliptic_longitude_deg: 256.67
    ecliptic_latitude_deg: 30.70
    scintillation_bandwidth_mhz: 30
    frequencies_ghz: {start: 0.8, stop: 3.0, count: 12}

media:
  cloud:
    beta: 11/3
    outer_scale_au: 10000
    lenses:
      - {peak_dm_pc_cm3: 3e-3, size_au: 0.5, mjd: 60400, closest_approach_au: 0.2}
  filament:
    beta: 11/3
    outer_scale_au: 10000
    lenses:
      - {peak_dm_pc_cm3: 1e-3, size_au: 0.3, mjd: 60900, axial_ratio: 20, axis_angle_deg: 70}

delays: {engine: image}

joint: {enabled: false}  # it assumes a stationary medium, which one event is not
