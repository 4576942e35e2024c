"""Fits of powers of the radio frequency, at each epoch alone."""
