# B1937+21 behind round turbulence, and behind turbulence that stretches its image 3:1,
# first along the pulsar's motion and then across it.
# psrefract run config/anisotropy.yaml

realisations: 20

pulsars:
  B1937+21:
    distance_kpc: 3.5
    effective_velocity_km_s: 85
    ecliptic_longitude_deg: 301.97
    ecliptic_latitude_deg: 42.30
    scintillation_bandwidth_mhz: 1
    frequencies_ghz: {start: 0.7, stop: 3.1, count: 12}

media:
  round: {beta: 11/3, outer_scale_au: 10000}
  along: {beta: 11/3, outer_scale_au: 10000, axial_ratio: 3, axis_angle_deg: 0}
  across: {beta: 11/3, outer_scale_au: 10000, axial_ratio: 3, axis_angle_deg: 90}

delays: {engine: image}
