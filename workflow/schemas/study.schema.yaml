# What a study may say. The defaults are in config/config.yaml, and nowhere else.
# Error messages quote a key's `description`. docs/study.md has it too, and then any `more`.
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
    description: how many realisations make the block that one job takes
    more: It changes no result.
    type: integer
    minimum: 1
    maximum: 1000000
  keep_rows:
    description: whether screens/, delays/ and t_inf/ stay once they have been used
    more: Without them, a change to the fits has to simulate again.
    type: boolean
  pulsars:
    description: the pulsars to simulate, by name, or the path of a table of them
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
          description: the scintillation time at the reference frequency, which sets the speed
          type: number
          minimum: 0.01
          maximum: 10000000
        velocity_angle_deg: &angle
          description: the direction of the sight line's motion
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
          more: Narrower means stronger scattering.
          type: number
          minimum: 0.000001
          maximum: 100000
        dm_pc_cm3:
          description: the mean dispersion measure, which stands in for a missing bandwidth
          more: That guess is good to a factor of six.
          type: number
          minimum: 0.1
          maximum: 2000
        pulse_width_us:
          description: the pulse's full width at half maximum, at noise.reference_frequency_ghz
          more: >-
            It gives [a template's arrival times](model.md#a-pulse-with-a-width), and needs the
            image engine.
          type: number
          minimum: 0.01
          maximum: 10000000
        spin_frequency_hz:
          description: the spin in a data set, for a pulsar with no par file
          more: It is 200 if left out.
          type: number
          minimum: 0.01
          maximum: 2000
        reference_frequency_ghz:
          description: the frequency in GHz at which the scintillation was measured
          type: number
          minimum: 0.01
          maximum: 30
        frequencies_ghz:
          description: up to 512 channels, as a list or as an evenly spaced {start, stop, count}
          type: [array, object]
          items: &frequency
            description: a radio frequency in GHz
            type: number
            minimum: 0.01
            maximum: 30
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
          description: the measured error of each channel, in the channels' order
          type: array
          maxItems: 512
          items: &error
            description: the formal error of an arrival time
            type: number
            minimum: 0.000001
            maximum: 1000000000
        toa_error_ns:
          <<: *error
          description: this pulsar's own observing.toa_error_ns
        epochs: &epochs
          description: this pulsar's own number of evenly spaced epochs
          type: integer
          minimum: 3
          maximum: 100000
        span_yr: &span
          description: the length of this pulsar's own campaign
          type: number
          minimum: 0.001
          maximum: 100
        mjds:
          description: >-
            up to 4000 real epochs, as a list or as the path of a table with the column mjd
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
          more: See [the model](model.md#more-plasma).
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
          description: the red noise in the data sets, as {amplitude, gamma}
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
          description: the length of an epoch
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
    description: the kinds of plasma, by name
    more: Each pulsar is simulated behind each.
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
          more: >-
            `gaussian` is the paper's smooth test screen.
          type: string
          enum: [power_law, gaussian]
        beta:
          description: the power of wavenumber with which the turbulence falls
          more: In either spectrum, it sets how scattering scales with frequency.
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
          description: the rms dispersion measure of a Gaussian spectrum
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
        axis_angle_deg:
          <<: *angle
          description: the direction of the image's long axis
        lenses:
          description: up to 20 Gaussian plasma lenses on the screen
          type: array
          maxItems: 20
          items: &lens
            description: a Gaussian plasma lens
            type: object
            additionalProperties: false
            properties:
              peak_dm_pc_cm3:
                description: >-
                  the lens's central dispersion measure; negative for a void
                type: number
                minimum: -1
                maximum: 1
              size_au:
                description: the Gaussian sigma along the lens's short axis
                type: number
                minimum: 0.001
                maximum: 10000
              mjd:
                <<: *mjd
                description: the date of closest approach
              closest_approach_au:
                description: how far the lens passes to the left of the sight line's motion
                type: number
                minimum: -10000
                maximum: 10000
              axial_ratio:
                description: the lens's long axis over its short axis
                type: number
                minimum: 1
                maximum: 100
              axis_angle_deg:
                <<: *angle
                description: the direction of the lens's long axis
  medium_defaults: *medium
  lens_defaults: *lens
  models:
    description: the single-epoch fits, by name
    more: Each lists up to 8 exponents X, from 0.1 to 20, in t = t_∞ + Σ C ν^−X.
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
      epochs:
        <<: *epochs
        description: the number of evenly spaced epochs; real ones go in a pulsar's mjds
      span_yr:
        <<: *span
        description: the campaign's length, in Julian years
      start_mjd:
        <<: *mjd
        description: the date of the first evenly spaced epoch
        more: The sight line passes the screen's origin then.
      toa_error_ns:
        <<: *error
        description: an arrival time's error at the reference frequency and bandwidth
      bandwidth_mhz:
        description: the width of a channel
        more: It is cut to the distance to the next channel.
        type: number
        minimum: 0.001
        maximum: 10000
  noise:
    description: how the error of an arrival time depends on the channel
    type: object
    additionalProperties: false
    properties:
      reference_frequency_ghz:
        <<: *frequency
        description: the frequency in GHz at which each toa_error_ns holds
      reference_bandwidth_mhz:
        description: the bandwidth in which each toa_error_ns holds
        type: number
        minimum: 0.001
        maximum: 10000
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
        description: the power of frequency in the sky's temperature
        type: number
        minimum: -6
        maximum: 6
      width_index:
        <<: *index
        description: the power of frequency in the pulse's width
      flux_index:
        <<: *index
        description: the power of frequency in the pulsar's flux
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
        more: Giving it adds [the model `joint_flux`](corrections.md#joint-mitigation).
        type: number
        minimum: 0
        maximum: 10
  delays:
    description: how delays are computed
    type: object
    additionalProperties: false
    properties:
      engine:
        description: the method that turns a screen into delays
        more: See [which to use](corrections.md#which-should-i-use).
        type: string  # one of the names in psrefract.delays.engines.ENGINES
      max_gain:
        description: the paraboloid engine's largest gain on each axis
        type: number
        minimum: 1
        maximum: 1000
      include_bary:
        description: whether the total holds the paper's barycentric term
        more: It defaults to false with your own pulsars.
        type: boolean
      solar_wind_density_cm3:
        description: the solar wind's electron density at 1 au
        type: number
        minimum: 0
        maximum: 1000
  weightings:
    description: the weightings under which each model is fitted
    more: See [the corrections](corrections.md#single-epoch-fits).
    type: array
    minItems: 1
    uniqueItems: true
    items:
      description: a weighting
      type: string
      enum: [formal, ism]
  tuning_realisations:
    description: how many of the first realisations tune the weighting ism
    type: integer
    minimum: 2
    maximum: 100000
  joint:
    description: the estimators that use neighbouring epochs
    type: object
    additionalProperties: false
    properties:
      enabled:
        description: whether to add the corrections that use neighbouring epochs
        type: boolean
      training_realisations:
        description: how many extra screens such corrections learn from
        type: integer
        minimum: 10
        maximum: 10000
      floor:
        description: the error that joint mitigation adds to each channel, in scattering times
        type: number
        minimum: 0
        maximum: 10
  burg_order:
    description: the order of the maximum-entropy spectra
    more: At most half the epochs are used.
    type: integer
    minimum: 1
    maximum: 200
  validation:
    description: the screens on which the validation target scores the engines against wave optics
    type: object
    additionalProperties: false
    properties:
      strengths:
        description: the strengths of scattering to try, each from 2 to 20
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
        description: the axial ratios of the image to try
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
        description: the one to show in figures of a single realisation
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
        description: what the observing plan minimises
        more: See [which to use](corrections.md#which-should-i-use).
        type: string
        enum: [rms, slow_rms, postfit_rms, detectable_amplitude]
  receivers:
    description: up to 5 receivers by name, which share the time in the strategy target
    type: object
    maxProperties: 5
    propertyNames: *name
    additionalProperties:
      description: a receiver, which observes every channel in its band at once
      type: object
      additionalProperties: false
      required: [lowest_ghz, highest_ghz]
      properties:
        lowest_ghz:
          <<: *frequency
          description: the lower edge of the receiver's band, in GHz
        highest_ghz:
          <<: *frequency
          description: the upper edge of the receiver's band, in GHz
          more: Bands may overlap.
        toa_error_ns:
          <<: *error
          description: this receiver's own observing.toa_error_ns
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
        description: how many of the study's realisations are written as data sets
        type: integer
        minimum: 1
        maximum: 10000
      background:
        <<: *red
        description: a gravitational-wave background, as {amplitude, gamma}
        more: >-
          `gamma` is 13/3 if left out.
  observations:
    description: the real pulsars to fit, by name, or the path of a table of them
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
