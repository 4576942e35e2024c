# The study of Shannon & Cordes (2017), and the one home of every default.
# A study of your own needs only the keys that differ. docs/study.md describes each one.

seed: 2017
realisations: 100
realisations_per_job: 25
keep_rows: true

# A study's own pulsars, media and models replace these.
pulsars:
  B1937+21:
    distance_kpc: 3.5
    effective_velocity_km_s: 85
    ecliptic_longitude_deg: 301.97
    ecliptic_latitude_deg: 42.30
    scintillation_bandwidth_mhz: 1
    frequencies_ghz: {start: 0.7, stop: 3.1, count: 12}
  J1713+0747:
    distance_kpc: 1.3
    effective_velocity_km_s: 19.5
    ecliptic_longitude_deg: 256.67
    ecliptic_latitude_deg: 30.70
    scintillation_bandwidth_mhz: 30
    frequencies_ghz: {start: 0.2, stop: 3.0, count: 15}

media:
  kolmogorov: {beta: 11/3, outer_scale_au: 10000}
  square_law: {beta: 4, outer_scale_au: 100}

models:  # the exponents X of t = t_inf + sum C nu^-X
  1_term: []
  2_term: [2]
  3_term: [2, 6.4]
  4_term: [2, 4, 6.4]

# What a pulsar, a medium or a lens gets for each key that it leaves out.
pulsar_defaults:
  screen_fraction: 0.5
  velocity_angle_deg: 0
  reference_frequency_ghz: 1.4

medium_defaults:
  spectrum: power_law
  waves_per_octave: 96
  axial_ratio: 1
  axis_angle_deg: 0
  lenses: []

lens_defaults:
  closest_approach_au: 0
  axial_ratio: 1
  axis_angle_deg: 0

observing:
  epochs: 500
  span_yr: 5
  start_mjd: 60000
  toa_error_ns: 50
  bandwidth_mhz: 200

noise:
  reference_frequency_ghz: 1.4
  reference_bandwidth_mhz: 200
  receiver_temperature_k: 20
  sky_temperature_k: 1
  sky_index: -2.75
  width_index: -0.3
  flux_index: -2
  jitter_ns: 0
  finite_scintles: false
  integration_time_s: 1800

delays:
  engine: paraboloid
  max_gain: 3
  include_bary: true  # false for a study with its own pulsars, unless it says otherwise
  solar_wind_density_cm3: 0

weightings: [formal, ism]
tuning_realisations: 1000

joint:
  enabled: true
  training_realisations: 50
  floor: 0.03

burg_order: 20

validation:
  strengths: [3.4, 4.8, 6.8]
  axial_ratios: [1, 3]
  screens: 4
  width_refractive_scales: 29.5  # 4096 points at a strength of 6.8

figures:
  realisation: 0
  style:  # a Matplotlib style's name or file

strategy:
  objective: rms

receivers: {}

sweep: {}

datasets:
  realisations: 1

# Real pulsars for the target fit. A study that has these and no pulsars of its own simulates none.
observations: {}
