# A pulsar at a DM of 300, whose delays are large but slow. Which objective is minimised matters here:
#   psrefract run config/strong_scattering.yaml strategy
realisations: 40
realisations_per_job: 40
pulsars:
  far:
    dm_pc_cm3: 300
    pulse_width_us: 1000
    distance_kpc: 5
    effective_velocity_km_s: 50
    ecliptic_longitude_deg: 270
    ecliptic_latitude_deg: 12
    frequencies_ghz: [1.0, 1.2, 1.45, 1.7, 2.1, 2.5, 3.0]
media:
  kolmogorov: {beta: 11/3, outer_scale_au: 10000}
observing: {epochs: 100, span_yr: 4, toa_error_ns: 300}
delays: {engine: image}
noise: {finite_scintles: true}
receivers:
  L: {lowest_ghz: 0.9, highest_ghz: 1.75}
  S: {lowest_ghz: 1.75, highest_ghz: 3.1, toa_error_ns: 200}
strategy: {objective: detectable_amplitude}
