"""Statistics of time series: rms, spectra and correlation times."""
