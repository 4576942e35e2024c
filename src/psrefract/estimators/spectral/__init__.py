"""Estimators that use neighbouring epochs, through the delays' cross-spectrum."""
