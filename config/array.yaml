# A timing array of 25 real pulsars, for the target datasets. docs/findings.md gives its search's results.
#
# Positions, spins, DMs and parallaxes: NANOGrav's 12.5-year set (Alam et al. 2021, ApJS 252, 4; CC BY 4.0).
# Other distances: enterprise's table, and a guess for J1903+0327.
# Scintillation at 1.4 GHz: a table in M. T. Lam's FrequencyOptimizer, which he withdrew as undocumented.
# The campaign, the errors and the red noise are our own round numbers, and no measurements.

realisations: 30
datasets:
  realisations: 30
  background: {amplitude: 2.4e-15, gamma: 13/3}

observing: {epochs: 91, span_yr: 15, start_mjd: 54000}
delays: {engine: image}
media:
  kolmogorov: {beta: 11/3, outer_scale_au: 10000}

pulsar_defaults:
  frequencies_ghz: [0.75, 0.82, 0.89, 1.25, 1.47, 1.69]

pulsars:
  B1855+09: {
    ecliptic_longitude_deg: 286.86, ecliptic_latitude_deg: 32.32, distance_kpc: 1.4, dm_pc_cm3: 13.3,
    spin_frequency_hz: 186, scintillation_bandwidth_mhz: 3.84, scintillation_time_s: 1350, toa_error_ns: 500,
    red_noise: {amplitude: 1.0e-14, gamma: 4}}
  B1937+21: {
    ecliptic_longitude_deg: 301.97, ecliptic_latitude_deg: 42.30, distance_kpc: 3.55, dm_pc_cm3: 71.1,
    spin_frequency_hz: 642, scintillation_bandwidth_mhz: 2.07, scintillation_time_s: 301, toa_error_ns: 50,
    red_noise: {amplitude: 3.0e-14, gamma: 4}}
  B1953+29: {
    ecliptic_longitude_deg: 309.69, ecliptic_latitude_deg: 48.68, distance_kpc: 5.39, dm_pc_cm3: 104.5,
    spin_frequency_hz: 163, scintillation_bandwidth_mhz: 2.14, scintillation_time_s: 293, toa_error_ns: 1000}
  J0023+0923: {
    ecliptic_longitude_deg: 9.07, ecliptic_latitude_deg: 6.31, distance_kpc: 1.83, dm_pc_cm3: 14.3,
    spin_frequency_hz: 328, scintillation_bandwidth_mhz: 15.1, scintillation_time_s: 1120, toa_error_ns: 500}
  J0613-0200: {
    ecliptic_longitude_deg: 93.80, ecliptic_latitude_deg: -25.41, distance_kpc: 1.11, dm_pc_cm3: 38.8,
    spin_frequency_hz: 327, scintillation_bandwidth_mhz: 8.19, scintillation_time_s: 4140, toa_error_ns: 500,
    red_noise: {amplitude: 2.0e-14, gamma: 3}}
  J0645+5158: {
    ecliptic_longitude_deg: 98.06, ecliptic_latitude_deg: 28.85, distance_kpc: 1.22, dm_pc_cm3: 18.2,
    spin_frequency_hz: 113, scintillation_bandwidth_mhz: 22.3, scintillation_time_s: 720, toa_error_ns: 500}
  J1012+5307: {
    ecliptic_longitude_deg: 133.36, ecliptic_latitude_deg: 38.76, distance_kpc: 0.882, dm_pc_cm3: 9.0,
    spin_frequency_hz: 190, scintillation_bandwidth_mhz: 49, scintillation_time_s: 1240, toa_error_ns: 1000,
    red_noise: {amplitude: 2.0e-13, gamma: 1}}
  J1024-0719: {
    ecliptic_longitude_deg: 160.73, ecliptic_latitude_deg: -16.04, distance_kpc: 1, dm_pc_cm3: 6.5,
    spin_frequency_hz: 194, scintillation_bandwidth_mhz: 34.5, scintillation_time_s: 3850, toa_error_ns: 1000}
  J1455-3330: {
    ecliptic_longitude_deg: 231.35, ecliptic_latitude_deg: -16.04, distance_kpc: 0.74, dm_pc_cm3: 13.6,
    spin_frequency_hz: 125, scintillation_bandwidth_mhz: 51.4, scintillation_time_s: 976, toa_error_ns: 1000}
  J1600-3053: {
    ecliptic_longitude_deg: 244.35, ecliptic_latitude_deg: -10.07, distance_kpc: 1.97, dm_pc_cm3: 52.3,
    spin_frequency_hz: 278, scintillation_bandwidth_mhz: 0.0665, scintillation_time_s: 249, toa_error_ns: 300}
  J1614-2230: {
    ecliptic_longitude_deg: 245.79, ecliptic_latitude_deg: -1.26, distance_kpc: 0.648, dm_pc_cm3: 34.5,
    spin_frequency_hz: 317, scintillation_bandwidth_mhz: 6.64, scintillation_time_s: 443, toa_error_ns: 500}
  J1640+2224: {
    ecliptic_longitude_deg: 243.99, ecliptic_latitude_deg: 44.06, distance_kpc: 1.19, dm_pc_cm3: 18.5,
    spin_frequency_hz: 316, scintillation_bandwidth_mhz: 41.6, scintillation_time_s: 951, toa_error_ns: 300}
  J1643-1224: {
    ecliptic_longitude_deg: 251.09, ecliptic_latitude_deg: 9.78, distance_kpc: 0.42, dm_pc_cm3: 62.3,
    spin_frequency_hz: 216, scintillation_bandwidth_mhz: 0.0162, scintillation_time_s: 536, toa_error_ns: 1000}
  J1713+0747: {
    ecliptic_longitude_deg: 256.67, ecliptic_latitude_deg: 30.70, distance_kpc: 1.2, dm_pc_cm3: 15.9,
    spin_frequency_hz: 219, scintillation_bandwidth_mhz: 15.6, scintillation_time_s: 2630, toa_error_ns: 100}
  J1741+1351: {
    ecliptic_longitude_deg: 264.36, ecliptic_latitude_deg: 37.21, distance_kpc: 2.37, dm_pc_cm3: 24.2,
    spin_frequency_hz: 267, scintillation_bandwidth_mhz: 12.6, scintillation_time_s: 2110, toa_error_ns: 300}
  J1744-1134: {
    ecliptic_longitude_deg: 266.12, ecliptic_latitude_deg: 11.81, distance_kpc: 0.42, dm_pc_cm3: 3.1,
    spin_frequency_hz: 245, scintillation_bandwidth_mhz: 31.1, scintillation_time_s: 1910, toa_error_ns: 300}
  J1853+1303: {
    ecliptic_longitude_deg: 286.26, ecliptic_latitude_deg: 35.74, distance_kpc: 2.08, dm_pc_cm3: 30.6,
    spin_frequency_hz: 244, scintillation_bandwidth_mhz: 9.37, scintillation_time_s: 1340, toa_error_ns: 500}
  J1903+0327: {
    ecliptic_longitude_deg: 287.56, ecliptic_latitude_deg: 25.94, distance_kpc: 6, dm_pc_cm3: 297.5,
    spin_frequency_hz: 465, scintillation_bandwidth_mhz: 0.0013, scintillation_time_s: 11.1, toa_error_ns: 1000,
    frequencies_ghz: [1.25, 1.47, 1.69, 1.9, 2.1, 2.3]}
  J1909-3744: {
    ecliptic_longitude_deg: 284.22, ecliptic_latitude_deg: -15.16, distance_kpc: 1.13, dm_pc_cm3: 10.4,
    spin_frequency_hz: 339, scintillation_bandwidth_mhz: 28.8, scintillation_time_s: 2080, toa_error_ns: 100}
  J1910+1256: {
    ecliptic_longitude_deg: 291.04, ecliptic_latitude_deg: 35.11, distance_kpc: 1.95, dm_pc_cm3: 38.1,
    spin_frequency_hz: 201, scintillation_bandwidth_mhz: 1.7, scintillation_time_s: 1120, toa_error_ns: 500}
  J1918-0642: {
    ecliptic_longitude_deg: 290.31, ecliptic_latitude_deg: 15.35, distance_kpc: 1.17, dm_pc_cm3: 26.5,
    spin_frequency_hz: 131, scintillation_bandwidth_mhz: 11, scintillation_time_s: 733, toa_error_ns: 1000}
  J2010-1323: {
    ecliptic_longitude_deg: 301.92, ecliptic_latitude_deg: 6.49, distance_kpc: 2.45, dm_pc_cm3: 22.2,
    spin_frequency_hz: 191, scintillation_bandwidth_mhz: 5.09, scintillation_time_s: 834, toa_error_ns: 1000}
  J2043+1711: {
    ecliptic_longitude_deg: 318.87, ecliptic_latitude_deg: 33.96, distance_kpc: 1.39, dm_pc_cm3: 20.8,
    spin_frequency_hz: 420, scintillation_bandwidth_mhz: 63.7, scintillation_time_s: 1970, toa_error_ns: 300}
  J2145-0750: {
    ecliptic_longitude_deg: 326.02, ecliptic_latitude_deg: 5.31, distance_kpc: 0.807, dm_pc_cm3: 9.0,
    spin_frequency_hz: 62, scintillation_bandwidth_mhz: 35.3, scintillation_time_s: 3130, toa_error_ns: 1000,
    red_noise: {amplitude: 1.0e-13, gamma: 1}}
  J2317+1439: {
    ecliptic_longitude_deg: 356.13, ecliptic_latitude_deg: 17.68, distance_kpc: 1.68, dm_pc_cm3: 21.9,
    spin_frequency_hz: 290, scintillation_bandwidth_mhz: 30.9, scintillation_time_s: 747, toa_error_ns: 300}
