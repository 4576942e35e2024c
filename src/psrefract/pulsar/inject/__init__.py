"""``psrefract inject``: a realisation's delays, put into a tim file."""
