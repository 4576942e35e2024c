"""Achromatic red signals: a pulsar's own noise, and a background of gravitational waves."""
