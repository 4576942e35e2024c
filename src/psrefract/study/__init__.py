"""Studies: reading, validating, and turning their settings into physics."""
