seed: 2017
realisations: 2
realisations_per_job: 25
keep_rows: true
pulsars:
  P+1.a:
    distance_kpc: 3.5
    screen_fraction: 0.5
    effective_velocity_km_s: 85.0
    velocity_angle_deg: 0.0
    ecliptic_longitude_deg: 301.97
    ecliptic_latitude_deg: 42.3
    scintillation_bandwidth_mhz: 1.0
    reference_frequency_ghz: 1.4
    frequencies_ghz: [0.7, 1.5, 3.1]
media:
  k:
    spectrum: power_law
    beta: 3.6666666666666665
    outer_scale_au: 10000.0
    waves_per_octave: 2
    axial_ratio: 1.0
    axis_angle_deg: 0.0
    lenses: []
models:
  2_term: [2.0]
observing:
  epochs: 12
  span_yr: 5.0
  start_mjd: 60000.0
  toa_error_ns: 50.0
  bandwidth_mhz: 200.0
noise:
  reference_frequency_ghz: 1.4
  reference_bandwidth_mhz: 200.0
  receiver_temperature_k: 20.0
  sky_temperature_k: 1.0
  sky_index: -2.75
  width_index: -0.3
  flux_index: -2.0
  jitter_ns: 0.0
  finite_scintles: false
  integration_time_s: 1800.0
delays:
  engine: paraboloid
  max_gain: 3.0
  include_bary: false
  solar_wind_density_cm3: 0.0
weightings: [formal, ism]
tuning_realisations: 1000
joint:
  enabled: true
  training_realisations: 10
burg_order: 20
validation:
  strengths: [3.4, 4.8, 6.8]
  axial_ratios: [1.0, 3.0]
  screens: 4
  width_refractive_scales: 29.5
receivers: {}

# P+1.a behind k: 85 km/s, 49 waves
#                                       lowest   reference     highest
#   frequency (GHz)                        0.7         1.4         3.1
#   scintillation bandwidth (MHz)      0.04737           1       33.04
#   scattering time tau_d              3.36 us    159.2 ns    4.817 ns
#   Fresnel scale (m)               1.3566e+09  9.5926e+08  6.4464e+08
#   coherence scale (m)             1.1159e+07  2.5637e+07  6.6551e+07
#   refractive scale (au)                1.102      0.2399     0.04174
#   white noise (ns)                     21.73                   164.2
#   scintillation time (s)               131.3       301.6       782.9
#   refractive time (d)                  22.46       4.887      0.8503
