"""Estimators of the infinite-frequency arrival time."""
