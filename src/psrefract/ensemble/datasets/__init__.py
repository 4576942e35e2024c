"""The target ``datasets``: a simulated timing array, in files that a search can read."""
