"""``psrefract fit``: from residuals to a noise model, a correction and a plan."""
