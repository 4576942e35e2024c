"""Mitigation of real residuals: uneven epochs, missing channels and no known truth."""
