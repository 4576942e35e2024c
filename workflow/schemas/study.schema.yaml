# What a study may say. The defaults are in config/config.yaml, and nowhere else.
$schema: https://json-schema.org/draft/2020-12/schema
description: A psrefract study.
type: object
additionalProperties: false
properties:
  seed:
    description: the root of every random stream
    type: integer
    minimum: 0
    maximum: 18446744073709551615
  realisations:
    description: the number of screens for each pulsar and medium
    type: integer
    minimum: 1
    maximum: 1000000
  realisations_per_job:
    description: the size of the block that one job takes; it changes no result
    type: integer
    minimum: 1
    maximum: 1000000
  keep_rows:
    description: whether screens/, delays/ and t_inf/ stay once they have been used
    type: boolean
  pulsars:
    description: pulsars by name, or the path of a CSV or TSV table of them
    type: [object, string]
    maxProperties: 1000
    propertyNames: &name
      description: >-
        A name holds at most 64 letters, digits and + - _ . and starts with a letter or digit.
      pattern: '^[A-Za-z0-9][A-Za-z0-9+_.-]{0,63}(?!\n)$'
    additionalProperties: &pulsar
      description: a pulsar, its screen and its channels
      type: object
      additionalProperties: false
      properties:
        distance_kpc:
          description: the distance to the pulsar
          type: number
          minimum: 0.001
          maximum: 100
        screen_fraction:
          description: how far the screen lies from the Earth towards the pulsar
          type: number
          minimum: 0.000001
          maximum: 0.999999
        effective_velocity_km_s:
          description: the sight line's steady speed across the screen
          type: number
          minimum: 0
          maximum: 10000
        scintillation_time_s:
          description: the scintillation time at the reference frequency, which sets that speed
          type: number
          minimum: 0.01
          maximum: 10000000
        velocity_angle_deg: &angle
          description: an angle from ecliptic east towards north
          type: number
          minimum: -360
          maximum: 360
        ecliptic_longitude_deg: &longitude
          description: the pulsar's ecliptic longitude
          type: number
          minimum: -360
          maximum: 360
        ecliptic_latitude_deg: &latitude
          description: the pulsar's ecliptic latitude
          type: number
          minimum: -90
          maximum: 90
        scintillation_bandwidth_mhz:
          description: the scintillation bandwidth at the reference frequency
          type: number
          minimum: 0.000001
          maximum: 100000
        dm_pc_cm3:
          description: the pulsar's mean DM, which stands in for a missing scintillation bandwidth
          type: number
          minimum: 0.1
          maximum: 2000
        pulse_width_us:
          description: the pulse's width at half its height, at the reference frequency of noise
          type: number
          minimum: 0.01
          maximum: 10000000
        spin_frequency_hz:
          description: the spin frequency that a data set gives a pulsar with no par file
          type: number
          minimum: 0.01
          maximum: 2000
        reference_frequency_ghz: &frequency
          description: a radio frequency in GHz
          type: number
          minimum: 0.01
          maximum: 30
        frequencies_ghz:
          description: the channels, as a list or as an evenly spaced {start, stop, count}
          type: [array, object]
          items: *frequency
          minItems: 1
          maxItems: 512
          uniqueItems: true
          additionalProperties: false
          required: [start, stop, count]
          properties:
            start: *frequency
            stop: *frequency
            count:
              description: the number of channels
              type: integer
              minimum: 1
              maximum: 512
        toa_errors_ns:
          description: the formal error of each channel, in place of the radiometer model
          type: array
          maxItems: 512
          items: &error
            description: the formal error of an arrival time
            type: number
            minimum: 0.000001
            maximum: 1000000000
        toa_error_ns: *error
        epochs: &epochs
          description: the number of evenly spaced epochs; real ones go in a pulsar's mjds
          type: integer
          minimum: 3
          maximum: 100000
        span_yr: &span
          description: the length of the campaign
          type: number
          minimum: 0.001
          maximum: 100
        mjds:
          description: real epochs, as a list or as the path of a table with the column mjd
          type: [array, string]
          minItems: 3
          maxItems: 4000
          uniqueItems: true
          items: &mjd
            description: a modified Julian date
            type: number
            minimum: 15000
            maximum: 100000
        extra_dm:
          description: >-
            plasma that disperses and does not scatter, as {rms_100_days_pc_cm3, index}
          type: object
          additionalProperties: false
          required: [rms_100_days_pc_cm3, index]
          properties:
            rms_100_days_pc_cm3:
              description: the rms change of the extra DM in 100 days
              type: number
              minimum: 0
              maximum: 10
            index:
              description: the power of lag with which its structure function grows
              type: number
              minimum: 0
              maximum: 2
        red_noise: &red
          description: an achromatic red process in the data sets, as {amplitude, gamma}
          type: object
          additionalProperties: false
          required: [amplitude]
          properties:
            amplitude:
              description: the strain amplitude at 1/yr
              type: number
              minimum: 0
              maximum: 0.000000001
            gamma:
              description: the power of frequency with which the residuals' spectrum falls
              type: number
              minimum: 0
              maximum: 7
        par: &par
          description: the path of a par file
          type: string
          minLength: 1
        tim: &tim
          description: the path of a tim file
          type: string
          minLength: 1
        window_days: &window
          description: how long after its first TOA an epoch takes others
          type: number
          minimum: 0
          maximum: 100000
        ephemeris: &ephemeris
          description: a solar-system ephemeris, such as DE440, in place of the par file's
          type: string
          minLength: 1
        clock_dir: &clock_dir
          description: a folder of clock files, which come before any others
          type: string
          minLength: 1
        dialect: &dialect
          description: the program by whose rules the par and tim files are read
          type: string
          enum: [tempo2, pint]
        omitted_models:
          description: the study's models that are not fitted to this pulsar
          type: array
          maxItems: 50
          uniqueItems: true
          items:
            description: the name of a model
            type: string
  pulsar_defaults: *pulsar
  media:
    description: media by name
    type: object
    minProperties: 1
    maxProperties: 100
    propertyNames: *name
    additionalProperties: &medium
      description: the plasma on the screen
      type: object
      additionalProperties: false
      properties:
        spectrum:
          description: the shape of the phase spectrum
          type: string
          enum: [power_law, gaussian]
        beta:
          description: the power of wavenumber with which the turbulence falls
          type: number
          minimum: 3
          maximum: 4
        outer_scale_au:
          description: the outer scale of a power-law spectrum
          type: number
          minimum: 0.01
          maximum: 10000000
        correlation_scale_au:
          description: the scale of a Gaussian spectrum
          type: number
          minimum: 0.001
          maximum: 1000000
        dm_rms_pc_cm3:
          description: the rms DM of a Gaussian spectrum
          type: number
          minimum: 0
          maximum: 100
        waves_per_octave:
          description: how many plane waves a screen has in each octave of wavenumber
          type: integer
          minimum: 1
          maximum: 10000
        axial_ratio:
          description: the long axis of the scattered image over its short axis
          type: number
          minimum: 1
          maximum: 10
        axis_angle_deg: *angle
        lenses:
          description: Gaussian plasma lenses on the screen
          type: array
          maxItems: 20
          items: &lens
            description: a Gaussian plasma lens
            type: object
            additionalProperties: false
            properties:
              peak_dm_pc_cm3:
                description: the DM through the middle of the lens; negative for a void
                type: number
                minimum: -1
                maximum: 1
              size_au:
                description: the Gaussian sigma along the lens's short axis
                type: number
                minimum: 0.001
                maximum: 10000
              mjd: *mjd
              closest_approach_au:
                description: how far to the left of its motion the sight line finds the lens
                type: number
                minimum: -10000
                maximum: 10000
              axial_ratio:
                description: the lens's long axis over its short axis
                type: number
                minimum: 1
                maximum: 100
              axis_angle_deg: *angle
  medium_defaults: *medium
  lens_defaults: *lens
  models:
    description: fits by name
    type: object
    minProperties: 1
    maxProperties: 50
    propertyNames: *name
    additionalProperties:
      description: the exponents X of t = t_inf + sum C nu^-X
      type: array
      maxItems: 8
      uniqueItems: true
      items:
        description: the X of a term nu^-X, so 2 for dispersion
        type: number
        minimum: 0.1
        maximum: 20
  observing:
    description: the observing campaign
    type: object
    additionalProperties: false
    properties:
      epochs: *epochs
      span_yr: *span
      start_mjd: *mjd
      toa_error_ns: *error
      bandwidth_mhz: &bandwidth
        description: the width of a channel
        type: number
        minimum: 0.001
        maximum: 10000
  noise:
    description: how the error of an arrival time depends on the channel
    type: object
    additionalProperties: false
    properties:
      reference_frequency_ghz: *frequency
      reference_bandwidth_mhz: *bandwidth
      receiver_temperature_k:
        description: the receiver's temperature
        type: number
        minimum: 0.1
        maximum: 10000
      sky_temperature_k:
        description: the sky's temperature at the reference frequency
        type: number
        minimum: 0
        maximum: 1000000
      sky_index: &index
        description: a power of radio frequency
        type: number
        minimum: -6
        maximum: 6
      width_index: *index
      flux_index: *index
      jitter_ns:
        description: pulse jitter, which all the channels of an epoch share
        type: number
        minimum: 0
        maximum: 1000000000
      finite_scintles:
        description: whether to add the error from a finite number of scintles
        type: boolean
      integration_time_s:
        description: the length of one observation, which sets the number of scintles
        type: number
        minimum: 1
        maximum: 1000000
      flux_error:
        description: the fractional error of each channel's flux
        type: number
        minimum: 0
        maximum: 10
  delays:
    description: how delays are computed
    type: object
    additionalProperties: false
    properties:
      engine:
        description: the engine
        type: string  # one of the names in psrefract.delays.engines.ENGINES
      max_gain:
        description: the paraboloid engine's largest gain on each axis
        type: number
        minimum: 1
        maximum: 1000
      include_bary:
        description: whether the total holds the paper's barycentric term
        type: boolean
      solar_wind_density_cm3:
        description: the solar wind's electron density at 1 au
        type: number
        minimum: 0
        maximum: 1000
  weightings:
    description: the weightings under which each model is fitted
    type: array
    minItems: 1
    uniqueItems: true
    items:
      description: a weighting
      type: string
      enum: [formal, ism]
  tuning_realisations:
    description: how many of the first realisations tune the ISM weights
    type: integer
    minimum: 2
    maximum: 100000
  joint:
    description: the estimators that use neighbouring epochs
    type: object
    additionalProperties: false
    properties:
      enabled:
        description: whether to add the models dm, dm_chromatic and joint
        type: boolean
      training_realisations:
        description: how many realisations of their own they learn from
        type: integer
        minimum: 10
        maximum: 10000
      floor:
        description: each channel's independent error, in units of its scattering time
        type: number
        minimum: 0
        maximum: 10
  burg_order:
    description: the order of the maximum-entropy spectra
    type: integer
    minimum: 1
    maximum: 200
  validation:
    description: the screens on which the validation target scores the engines against wave optics
    type: object
    additionalProperties: false
    properties:
      strengths:
        description: the strengths of scattering to try
        type: array
        minItems: 1
        maxItems: 10
        uniqueItems: true
        items:
          description: the Fresnel scale over the coherence scale
          type: number
          minimum: 2
          maximum: 20
      axial_ratios:
        description: the shapes of image to try
        type: array
        minItems: 1
        maxItems: 5
        uniqueItems: true
        items:
          description: the long axis of the scattered image over its short axis
          type: number
          minimum: 1
          maximum: 10
      screens:
        description: the number of screens for each medium, strength and axial ratio
        type: integer
        minimum: 1
        maximum: 1000
      width_refractive_scales:
        description: the side of a screen, in units of the refractive scale
        type: number
        minimum: 10
        maximum: 60
  figures:
    description: what the figures show, and how they look
    type: object
    additionalProperties: false
    properties:
      realisation:
        description: the one that a figure of a single realisation shows
        type: integer
        minimum: 0
        maximum: 999999
      style:
        description: a Matplotlib style's name, file or settings, applied over ours
        type: [string, object, "null"]
        minLength: 1
        additionalProperties:
          description: the value of one of Matplotlib's settings, as a style file has it
          type: string
  strategy:
    description: how the strategy target chooses
    type: object
    additionalProperties: false
    properties:
      objective:
        description: what to make least
        type: string
        enum: [rms, slow_rms, postfit_rms, detectable_amplitude]
  receivers:
    description: receivers by name, which share the telescope's time in the strategy target
    type: object
    maxProperties: 5
    propertyNames: *name
    additionalProperties:
      description: a receiver, which observes every channel in its band at once
      type: object
      additionalProperties: false
      required: [lowest_ghz, highest_ghz]
      properties:
        lowest_ghz: *frequency
        highest_ghz: *frequency
        toa_error_ns: *error
  sweep:
    description: lists of values, by any key of a pulsar or a medium that takes one number
    type: object
    maxProperties: 20
    additionalProperties:
      description: the values that the sweep target gives this key
      type: array
      minItems: 1
      maxItems: 50
      uniqueItems: true
      items:
        description: a value of the key
        type: number
  datasets:
    description: the simulated timing arrays that the datasets target writes
    type: object
    additionalProperties: false
    properties:
      realisations:
        description: how many of the study's realisations are written
        type: integer
        minimum: 1
        maximum: 10000
      background: *red
  observations:
    description: real pulsars to fit, by name, or the path of a CSV or TSV table of them
    type: [object, string]
    maxProperties: 1000
    propertyNames: *name
    additionalProperties:
      description: a pulsar's files and the options of its fit, such as {par, tim} or {residuals}
      type: object
      additionalProperties: false
      properties:
        residuals:
          description: the path of a table of residuals, or of a feather file
          type: string
          minLength: 1
        par: *par
        tim: *tim
        window_days: *window
        ecliptic_longitude_deg: *longitude
        ecliptic_latitude_deg: *latitude
        scintillation_bandwidth_mhz:
          description: the scintillation bandwidth, as measured at 1.4 GHz
          type: number
          minimum: 0.00001
          maximum: 1000
        scintillation_time_s:
          description: the scintillation time, as measured at 1.4 GHz
          type: number
          minimum: 0.01
          maximum: 10000000
        events:
          description: whether to look for sudden changes of the pulse's profile
          type: boolean
        ephemeris: *ephemeris
        clock_dir: *clock_dir
        dialect: *dialect
