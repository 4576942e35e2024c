"""The forward model: from a screen and a sight line to delays, noise and their covariance."""
