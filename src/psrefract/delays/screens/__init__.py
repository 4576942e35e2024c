"""Phase screens: spectra, tables of plane waves, and plasma lenses."""
