# What releases have offered. Tests fail if any of it goes, so add to it and never take from it.
python:
  Fit: [t_inf, models, parameters, screen, recommended, noise, plot, write, noise_of, events,
    forecast, whitened, goodness]
  PsrefractError: []
  PsrefractWarning: []
  Study: [settings, pulsars, media]
  __version__: []
  enterprise_model: [noise, free]
  enterprise_signal: [log10_bandwidth_mhz, log10_time_s, beta, name]
  fit: [residuals, window_days, ecliptic_longitude_deg, ecliptic_latitude_deg,
    scintillation_bandwidth_mhz, scintillation_time_s, ephemeris, dialect, clock_dir, events]
  load_residuals: [source, ephemeris, dialect, refit, clock_dir]
  load_study: [study]
  mitigate: [residuals, window_days, study, pulsar, medium, ephemeris, dialect, refit, clock_dir]
  plot: [results, name, realisation]
  screen_covariance: [mjds, frequencies_ghz, scintillation_bandwidth_mhz, scintillation_time_s, beta]
  simulate: [study, pulsar, medium, realisation]
commands:
  run: [--directory, --cores, --profile, --report]
  check: []
  init: [--par, --scintillation-bandwidth-mhz, --scintillation-time-s, --dialect]
  inject: [--tim, --out, --pulsar, --medium, --realisation, --dialect]
  mitigate: [--out, --window-days, --ephemeris, --study, --pulsar, --medium, --dialect, --refit,
    --clock-dir]
  fit: [--out, --window-days, --ephemeris, --dialect, --ecliptic-longitude-deg,
    --ecliptic-latitude-deg, --scintillation-bandwidth-mhz, --scintillation-time-s, --clock-dir,
    --no-events]
targets: [screens, delays, summary, figures, paper, strategy, validation, fit, sweep, datasets]
rules: [all, record_study, draw_rms, draw_case, show_tables, fit_residuals, fit_toas, gather_fits,
  tune_weights, train_joint, fit_processes, mitigate, draw_paper, draw_paper_figure,
  judge_claims, draw_sweep,
  show_paper_tables, draw_screens, compute_delays, describe_terms, score_strategies,
  tabulate_strategies, draw_strategy, compute_sensitivity, summarise_fits, summarise_terms,
  run_trial, summarise_trials, draw_trials, draw_sensitivity,
  tabulate_sweep, draw_swept_key, sweep_screens, sweep_delays, sweep_noise, sweep_weights,
  sweep_training, sweep_processes, sweep_mitigation,
  make_toas_ideal, delay_toas, gather_dataset, tabulate_datasets]
import_paths: ["psrefract.bundle:SNAKEFILE", "psrefract.workflow.slurm:status_command",
  "psrefract.delays.grid:strip_for", "psrefract.cli.main:main"]
study_keys: pulsars.NAME.pulse_width_us pulsars.NAME.toa_error_ns receivers.NAME.toa_error_ns
  noise.flux_error joint.floor seed realisations realisations_per_job keep_rows pulsars pulsars.NAME.distance_kpc
  pulsars.NAME.screen_fraction pulsars.NAME.effective_velocity_km_s pulsars.NAME.scintillation_time_s
  pulsars.NAME.velocity_angle_deg pulsars.NAME.ecliptic_longitude_deg pulsars.NAME.ecliptic_latitude_deg
  pulsars.NAME.scintillation_bandwidth_mhz pulsars.NAME.reference_frequency_ghz pulsars.NAME.frequencies_ghz
  pulsars.NAME.frequencies_ghz.start pulsars.NAME.frequencies_ghz.stop pulsars.NAME.frequencies_ghz.count
  pulsars.NAME.toa_errors_ns pulsars.NAME.mjds pulsar_defaults pulsar_defaults.distance_kpc
  pulsar_defaults.screen_fraction pulsar_defaults.effective_velocity_km_s pulsar_defaults.scintillation_time_s
  pulsar_defaults.velocity_angle_deg pulsar_defaults.ecliptic_longitude_deg pulsar_defaults.ecliptic_latitude_deg
  pulsar_defaults.scintillation_bandwidth_mhz pulsar_defaults.reference_frequency_ghz
  pulsar_defaults.frequencies_ghz pulsar_defaults.frequencies_ghz.start pulsar_defaults.frequencies_ghz.stop
  pulsar_defaults.frequencies_ghz.count pulsar_defaults.toa_errors_ns pulsar_defaults.mjds
  media media.NAME.spectrum media.NAME.spectrum=power_law media.NAME.spectrum=gaussian
  media.NAME.beta media.NAME.outer_scale_au media.NAME.correlation_scale_au media.NAME.dm_rms_pc_cm3
  media.NAME.waves_per_octave media.NAME.axial_ratio media.NAME.axis_angle_deg media.NAME.lenses
  media.NAME.lenses.peak_dm_pc_cm3 media.NAME.lenses.size_au media.NAME.lenses.mjd
  media.NAME.lenses.closest_approach_au media.NAME.lenses.axial_ratio media.NAME.lenses.axis_angle_deg
  medium_defaults medium_defaults.spectrum medium_defaults.spectrum=power_law medium_defaults.spectrum=gaussian
  medium_defaults.beta medium_defaults.outer_scale_au medium_defaults.correlation_scale_au
  medium_defaults.dm_rms_pc_cm3 medium_defaults.waves_per_octave medium_defaults.axial_ratio
  medium_defaults.axis_angle_deg medium_defaults.lenses medium_defaults.lenses.peak_dm_pc_cm3
  medium_defaults.lenses.size_au medium_defaults.lenses.mjd medium_defaults.lenses.closest_approach_au
  medium_defaults.lenses.axial_ratio medium_defaults.lenses.axis_angle_deg lens_defaults
  lens_defaults.peak_dm_pc_cm3 lens_defaults.size_au lens_defaults.mjd lens_defaults.closest_approach_au
  lens_defaults.axial_ratio lens_defaults.axis_angle_deg models observing observing.epochs
  observing.span_yr observing.start_mjd observing.toa_error_ns observing.bandwidth_mhz
  noise noise.reference_frequency_ghz noise.reference_bandwidth_mhz noise.receiver_temperature_k
  noise.sky_temperature_k noise.sky_index noise.width_index noise.flux_index noise.jitter_ns
  noise.finite_scintles noise.integration_time_s delays delays.engine delays.engine=paraboloid
  delays.engine=image delays.max_gain delays.include_bary delays.solar_wind_density_cm3
  weightings weightings=formal weightings=ism tuning_realisations joint joint.enabled
  joint.training_realisations burg_order validation validation.strengths validation.axial_ratios
  validation.screens validation.width_refractive_scales receivers receivers.NAME.lowest_ghz
  receivers.NAME.highest_ghz pulsars.NAME.extra_dm pulsars.NAME.extra_dm.rms_100_days_pc_cm3
  pulsars.NAME.extra_dm.index pulsar_defaults.extra_dm pulsar_defaults.extra_dm.rms_100_days_pc_cm3
  pulsar_defaults.extra_dm.index strategy strategy.objective strategy.objective=rms
  strategy.objective=postfit_rms strategy.objective=detectable_amplitude
  strategy.objective=slow_rms observations observations.NAME.residuals observations.NAME.par
  observations.NAME.tim observations.NAME.window_days observations.NAME.ecliptic_longitude_deg
  observations.NAME.ecliptic_latitude_deg observations.NAME.scintillation_bandwidth_mhz
  observations.NAME.scintillation_time_s observations.NAME.ephemeris observations.NAME.dialect
  observations.NAME.dialect=tempo2 observations.NAME.dialect=pint observations.NAME.clock_dir
  observations.NAME.events figures figures.realisation
  figures.style datasets datasets.background datasets.background.amplitude datasets.background.gamma
  datasets.realisations pulsar_defaults.clock_dir pulsar_defaults.dialect pulsar_defaults.dialect=pint
  pulsar_defaults.dialect=tempo2 pulsar_defaults.dm_pc_cm3 pulsar_defaults.ephemeris pulsar_defaults.epochs
  pulsar_defaults.omitted_models pulsar_defaults.par pulsar_defaults.pulse_width_us pulsar_defaults.red_noise
  pulsar_defaults.red_noise.amplitude pulsar_defaults.red_noise.gamma pulsar_defaults.span_yr
  pulsar_defaults.spin_frequency_hz pulsar_defaults.tim pulsar_defaults.toa_error_ns
  pulsar_defaults.window_days pulsars.NAME.clock_dir pulsars.NAME.dialect pulsars.NAME.dialect=pint
  pulsars.NAME.dialect=tempo2 pulsars.NAME.dm_pc_cm3 pulsars.NAME.ephemeris pulsars.NAME.epochs
  pulsars.NAME.omitted_models pulsars.NAME.par pulsars.NAME.red_noise pulsars.NAME.red_noise.amplitude
  pulsars.NAME.red_noise.gamma pulsars.NAME.span_yr pulsars.NAME.spin_frequency_hz pulsars.NAME.tim
  pulsars.NAME.window_days sweep
files:
  summary:
    bounds.csv: pulsar medium bound realisations rms_ns_median rms_ns_p16 rms_ns_p84
    covariances: pulsar medium realisation frequency_ghz covariance_ns2
    delays: pulsar medium realisation mjd frequency_ghz dm_ns dm_centre_ns dm_image_ns
      geo_ns bary_ns diff_ns total_ns flux capped noise_ns toa_error_ns
    screens: pulsar medium realisation qx_per_m qy_per_m amplitude_real_rad amplitude_imag_rad
    study.yaml:
    summary.csv: pulsar medium model weighting realisations rms_ns_median rms_ns_p16
      rms_ns_p84 postfit_rms_ns_median spectral_index_median spectral_index_high_median
      correlation_time_days_median ism_rms_ns_median white_rms_ns_median
    t_inf: pulsar medium realisation model weighting mjd t_inf_ns
    t_inf_statistics: pulsar medium realisation model weighting ism_rms_ns white_rms_ns
      rms_ns postfit_rms_ns spectral_index spectral_index_high correlation_time_days
      spectrum_frequency_per_yr spectrum_ns2_yr
    term_statistics: pulsar medium realisation term frequency_ghz rms_ns postfit_rms_ns
      spectral_index spectral_index_high correlation_time_days spectrum_frequency_per_yr
      spectrum_ns2_yr
    terms.csv: pulsar medium term frequency_ghz realisations rms_ns_median rms_ns_p16
      rms_ns_p84 postfit_rms_ns_median spectral_index_median spectral_index_high_median
      correlation_time_days_median
    weights.csv: pulsar medium model fold tuned_on tuning_realisations characteristic_bandwidth_mhz
      ism_error_ns ism_exponent
  summary_since_the_stored_result:
    delays: template_ns
    processes.csv: pulsar medium model parameter value
    provenance/summary.csv.json:
    summary.csv: background_amplitude_median
    t_inf_statistics: background_amplitude
  figures:
    figures/*@*@correlation.pdf:
    figures/*@*@correlation.png:
    figures/*@*@correlation.csv: frequency_ghz other_frequency_ghz arrival_correlation
      refraction_correlation
    figures/*@*@correlation.txt:
    figures/*@*@delay_spectra.pdf:
    figures/*@*@delay_spectra.png:
    figures/*@*@delay_spectra.csv: term frequency_ghz frequency_per_yr power_ns2_yr_median
      power_ns2_yr_p16 power_ns2_yr_p84 background_ns2_yr
    figures/*@*@delay_spectra.txt:
    figures/*@*@delays.pdf:
    figures/*@*@delays.png:
    figures/*@*@delays.csv: frequency_ghz panel time_yr flux diff_ns bary_ns geo_ns dm_image_ns
      dm_centre_ns dm_ns frequency_per_yr flux_power_yr diff_power_ns2_yr bary_power_ns2_yr
      geo_power_ns2_yr dm_image_power_ns2_yr dm_centre_power_ns2_yr dm_power_ns2_yr
    figures/*@*@delays.txt:
    figures/*@*@scaling.pdf:
    figures/*@*@scaling.png:
    figures/*@*@scaling.csv: term frequency_ghz rms_ns_median rms_ns_p16 rms_ns_p84
    figures/*@*@scaling.txt:
    figures/*@*@t_inf.pdf:
    figures/*@*@t_inf.png:
    figures/*@*@t_inf.csv: model weighting panel time_yr t_inf_ns frequency_per_yr
      t_inf_power_ns2_yr
    figures/*@*@t_inf.txt:
    figures/*@*@t_inf_spectra.pdf:
    figures/*@*@t_inf_spectra.png:
    figures/*@*@t_inf_spectra.csv: model weighting frequency_per_yr power_ns2_yr_median
      power_ns2_yr_p16 power_ns2_yr_p84 background_ns2_yr
    figures/*@*@t_inf_spectra.txt:
    figures/rms.pdf:
    figures/rms.png:
    figures/rms.csv: pulsar medium model weighting rms_ns_median rms_ns_p16 rms_ns_p84 bound
    figures/rms.txt:
    figures/tables.html:
  paper:
    paper/checks.csv: claim subject statistic value low high required outcome
    paper/claims.csv: claim statement verdict checks passed failed subject statistic
      value low high required outcome rule
    paper/figure_1.pdf:
    paper/figure_1.png:
    paper/figure_1.csv: phase_turns emitted broadening observed
    paper/figure_1.txt:
    paper/figure_2.pdf:
    paper/figure_2.png:
    paper/figure_2.csv: curve wavenumber_per_m power_rad2_m2 flattened_power
    paper/figure_2.txt:
    paper/figure_3.pdf:
    paper/figure_3.png:
    paper/figure_3.csv: frequency_ghz panel time_yr flux diff_ns bary_ns geo_ns dm_image_ns
      dm_centre_ns dm_ns frequency_per_yr flux_power_yr diff_power_ns2_yr bary_power_ns2_yr
      geo_power_ns2_yr dm_image_power_ns2_yr dm_centre_power_ns2_yr dm_power_ns2_yr
    paper/figure_3.txt:
    paper/figure_4.pdf:
    paper/figure_4.png:
    paper/figure_4.csv: frequency_ghz panel time_yr flux diff_ns bary_ns geo_ns dm_image_ns
      dm_centre_ns dm_ns frequency_per_yr flux_power_yr diff_power_ns2_yr bary_power_ns2_yr
      geo_power_ns2_yr dm_image_power_ns2_yr dm_centre_power_ns2_yr dm_power_ns2_yr
    paper/figure_4.txt:
    paper/figure_5.pdf:
    paper/figure_5.png:
    paper/figure_5.csv: frequency_ghz panel time_yr flux diff_ns bary_ns geo_ns dm_image_ns
      dm_centre_ns dm_ns frequency_per_yr flux_power_yr diff_power_ns2_yr bary_power_ns2_yr
      geo_power_ns2_yr dm_image_power_ns2_yr dm_centre_power_ns2_yr dm_power_ns2_yr
    paper/figure_5.txt:
    paper/figure_6.pdf:
    paper/figure_6.png:
    paper/figure_6.csv: model weighting panel time_yr t_inf_ns frequency_per_yr t_inf_power_ns2_yr
    paper/figure_6.txt:
    paper/figure_7.pdf:
    paper/figure_7.png:
    paper/figure_7.csv: model weighting panel time_yr t_inf_ns frequency_per_yr t_inf_power_ns2_yr
    paper/figure_7.txt:
    paper/figure_8.pdf:
    paper/figure_8.png:
    paper/figure_8.csv: model weighting panel time_yr t_inf_ns frequency_per_yr t_inf_power_ns2_yr
    paper/figure_8.txt:
    paper/scattering_sweep.csv: scintillation_bandwidth_mhz weighting lowest_channel_ghz
      realisations rms_ns_median rms_ns_p16 rms_ns_p84 harm harm_low harm_high
    paper/scattering_sweep.pdf:
    paper/scattering_sweep.png:
    paper/scattering_sweep.txt:
    paper/table_1.csv: quantity screen radio_printed_formula radio_printed radio_derived_formula
      radio_derived radio_measured radio_measured_low radio_measured_high fluctuation_printed_formula
      fluctuation_printed fluctuation_derived_formula fluctuation_derived fluctuation_measured
      fluctuation_measured_low fluctuation_measured_high fluctuation_high_band_measured
      fluctuation_high_band_measured_low fluctuation_high_band_measured_high
    paper/tables.html:
  strategy:
    strategy/*@*@sensitivity.csv: pulsar medium choice model weighting frequency_per_yr
      characteristic_strain background_strain
    strategy/*@*@sensitivity.pdf:
    strategy/*@*@sensitivity.png:
    strategy/*@*@sensitivity.txt:
    strategy/*@*@strategy.pdf:
    strategy/*@*@strategy.png:
    strategy/*@*@strategy.csv: panel model weighting choice lowest_ghz highest_ghz median_ns
      receiver share_percent white_rms_ns ism_rms_ns white_rms_slow_ns ism_rms_slow_ns
    strategy/*@*@strategy.txt:
    strategy/advice.txt:
    strategy/choices.csv: pulsar medium choice model weighting lowest_ghz highest_ghz
      time_shares ism_error_ns ism_exponent choosing_rms_ns realisations rms_ns_median
      rms_ns_p16 rms_ns_p84 gain objective slow_rms_ns_median slow_rms_ns_p16 slow_rms_ns_p84
      choosing_amplitude postfit_rms_ns_median postfit_rms_ns_p16 postfit_rms_ns_p84 baseline_gain
      detectable_amplitude detectable_amplitude_error detectable_amplitude_p16
      detectable_amplitude_p84
    strategy/noise.csv: pulsar medium choice model weighting white_level_ns spacing_days
      log10_A gamma misfit_rms_dex misfit_worst_dex
    strategy/noise_spectra.csv: pulsar medium choice model weighting frequency_per_yr
      spectrum_ns2_yr frequency_hz spectrum_s2_per_hz
    strategy.csv: pulsar medium choice model weighting lowest_ghz highest_ghz time_shares
      ism_error_ns ism_exponent choosing_rms_ns realisations rms_ns_median rms_ns_p16
      rms_ns_p84 gain recommended white_rms_ns ism_rms_ns white_rms_slow_ns ism_rms_slow_ns
      objective slow_rms_ns_median slow_rms_ns_p16 slow_rms_ns_p84
      choosing_amplitude postfit_rms_ns_median postfit_rms_ns_p16 postfit_rms_ns_p84 baseline_gain
      detectable_amplitude detectable_amplitude_error detectable_amplitude_p16
      detectable_amplitude_p84
      rival_gain needs_pulse_width baseline_model baseline_weighting baseline_lowest_ghz
      baseline_highest_ghz baseline_time_shares usual_postfit_rms_ns white_rms_postfit_ns
      ism_rms_postfit_ns white_amplitude
  datasets:
    datasets.csv: pulsar medium realisation toas span_yr ism_rms_ns background_rms_ns red_rms_ns
      white_rms_ns
    datasets/*/0/*.par:
    datasets/*/0/*.tim:
    datasets/*/0/no_ism/*.par:
    datasets/*/0/no_ism/*.tim:
    datasets/*/0/noise.json:
    datasets/*/0/truth.parquet: pulsar mjd frequency_ghz ism_ns background_ns red_ns white_ns
  sweep:
    sweep.csv: key value pulsar medium model weighting realisations rms_ns_median rms_ns_p16
      rms_ns_p84 postfit_rms_ns_median spectral_index_median spectral_index_high_median
      correlation_time_days_median ism_rms_ns_median white_rms_ns_median background_amplitude_median
      postfit_rms_ns_p16 postfit_rms_ns_p84 detectable_amplitude detectable_amplitude_p16
      detectable_amplitude_p84
    sweep/*.csv: pulsar medium model weighting key value postfit_rms_ns_median postfit_rms_ns_p16
      postfit_rms_ns_p84 detectable_amplitude detectable_amplitude_p16 detectable_amplitude_p84
    sweep/*.pdf:
    sweep/*.png:
    sweep/*.txt:
  validation:
    validation/delays.pdf:
    validation/delays.png:
    validation/delays.csv: medium axial_ratio strength method distance_refractive_scales delay_tau_d
    validation/delays.txt:
    validation/errors.pdf:
    validation/errors.png:
    validation/errors.csv: medium axial_ratio strength method error_tau_d error_tau_d_min
      error_tau_d_max
    validation/errors.txt:
    validation/scores.csv: medium strength axial_ratio screen method error_tau_d offset_tau_d
      flux_correlation
    validation/series.csv: medium strength axial_ratio method distance_refractive_scales
      delay_tau_d flux
    validation/summary.csv: medium strength axial_ratio method screens error_tau_d
      error_tau_d_min error_tau_d_max error_over_dm_alone offset_tau_d flux_correlation
  inject:
    injected.csv: mjd frequency_mhz delay_ns noise_ns dm_pc_cm3
    injected.par:
    provenance.json:
    injected.tim:
  mitigate:
    channels.csv: frequency_mhz lowest_mhz highest_mhz toas epochs system
    epochs.csv: mjd first_mjd last_mjd toas channels
    fits.csv: model weighting channels_needed epochs_fitted epochs_with_too_few_channels
      rms_ns median_error_ns ism_error_ns ism_exponent weighted_rms_ns scatter_ns postfit_rms_ns
    t_inf.csv: model weighting mjd t_inf_ns t_inf_error_ns dm_pc_cm3
    t_inf.pdf:
    t_inf.png:
    t_inf.txt:
    provenance.json:
  fit:
    channels.csv: frequency_mhz lowest_mhz highest_mhz toas epochs system
    epochs.csv: mjd first_mjd last_mjd toas channels
    fit.pdf:
    fit.png:
    fit.csv:
    fit.txt:
    provenance.json:
    models.csv: model parameters deviance held_out_deviance scatter_ns postfit_rms_ns recommended
      converged
    events.csv: mjd amplitude_ns decay_days index deviance removed
    forecast.csv: model choice detectable_amplitude gain time_shares
    whitened.csv: mjd frequency_mhz receiver whitened
    goodness.csv: by part cells chi2 degrees_of_freedom chance
    noise.json:
    parameters.csv: model parameter value low high on_bound
    screen.csv: detected scintillation_bandwidth_mhz scintillation_bandwidth_mhz_low
      scintillation_bandwidth_mhz_high scintillation_time_s scintillation_time_s_low
      scintillation_time_s_high refractive_time_days refractive_time_days_low
      refractive_time_days_high flux_correlation flux_sigma decorrelation_detected
    study.yaml:
    summary.txt:
    t_inf.csv: model weighting mjd t_inf_ns t_inf_error_ns dm_pc_cm3 dm_error_pc_cm3
  fit_of_par_and_tim:
    corrected.par:
    corrected.tim:
  fit_target:
    fit.csv: pulsar detected scintillation_bandwidth_mhz scintillation_bandwidth_mhz_low
      scintillation_bandwidth_mhz_high scintillation_time_s scintillation_time_s_low
      scintillation_time_s_high refractive_time_days refractive_time_days_low
      refractive_time_days_high flux_correlation flux_sigma decorrelation_detected
      detectable_amplitude ism_cost
    fit.html:
    fit_messages.csv: pulsar kind message
