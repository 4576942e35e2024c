# The paper's smooth test screen, which has no structure as fine as the scattered image.
# Its delays follow the scaling laws exactly, so the 4-term fit leaves nothing but white noise.
#
#     psrefract run config/smooth.yaml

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
  smooth:
    spectrum: gaussian
    correlation_scale_au: 50  # the image is 1.1 au at 0.7 GHz
    dm_rms_pc_cm3: 0.001
    beta: 11/3  # sets only how the scattering time and the image scale with frequency
