"""Gaussian processes for the ISM, fitted to one pulsar's own data by restricted likelihood."""
