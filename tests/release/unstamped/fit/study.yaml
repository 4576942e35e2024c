# Written by psrefract fit. For an observing plan: psrefract run study.yaml strategy
realisations: 40
realisations_per_job: 20

pulsars:
  "J0600+2000":
    distance_kpc: 1  # assumed. It sets only how much the Earth's orbit moves the sight line.
    ecliptic_longitude_deg: 90.0000
    ecliptic_latitude_deg: -3.4393
    # No screen was detected, so this is assumed: the likeliest that the timing allows.
    scintillation_bandwidth_mhz: 0.1491
    scintillation_time_s: 4373
    extra_dm: {rms_100_days_pc_cm3: 2.754e-04, index: 1.38}
    # Each error holds the fitted EFAC, EQUAD and any ECORR beyond the jitter below. It is larger
    # for a channel that some epochs lack, because a study observes every channel each time.
    frequencies_ghz: [0.7000, 0.9000, 1.4000, 2.4000]
    toa_errors_ns: [30.92, 107.6, 92.29, 91.67]
    mjds: [56000.000, 56030.000, 56060.000, 56090.000, 56120.000, 56150.000, 56180.000,
          56210.000, 56240.000, 56270.000, 56300.000, 56330.000, 56360.000, 56390.000,
          56420.000, 56450.000]

media:
  assumed: {beta: 11/3, outer_scale_au: 10000}  # the outer scale is assumed

delays:
  engine: image
  solar_wind_density_cm3: 0.00  # beyond the timing model's; assumed, as the fit's -0.174 is not credible

noise:
  jitter_ns: 3.617
