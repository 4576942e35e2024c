"""Gaussian processes, fitted to one pulsar's own data by restricted likelihood."""
