"""``psrefract mitigate``: a study's corrections, applied to real residuals."""
