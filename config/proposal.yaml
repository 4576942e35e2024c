# What would another DM, or another cadence, cost?  psrefract run config/proposal.yaml sweep
realisations: 50

pulsars:
  candidate:
    dm_pc_cm3: 60  # stands in for a scintillation bandwidth
    pulse_width_us: 400
    distance_kpc: 1.5
    effective_velocity_km_s: 50
    ecliptic_longitude_deg: 280
    ecliptic_latitude_deg: 30
    frequencies_ghz: [0.72, 0.82, 0.92, 1.2, 1.4, 1.6, 1.8]

receivers:  # each error is for 200 MHz at 1.4 GHz, and is scaled to the channel
  UHF: {lowest_ghz: 0.67, highest_ghz: 0.97, toa_error_ns: 400}
  L: {lowest_ghz: 1.1, highest_ghz: 1.9, toa_error_ns: 200}

observing: {span_yr: 5, epochs: 65}

media:
  kolmogorov: {beta: 11/3, outer_scale_au: 10000}
delays: {engine: image}
models: {2_term: [2], 3_term: [2, 6.4]}
weightings: [ism]

sweep:
  dm_pc_cm3: [30, 60, 120]
  epochs: [65, 130, 260]  # every four weeks, every two, and every week

strategy: {objective: detectable_amplitude}
