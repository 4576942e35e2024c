"""The paper's engine: one image, through a paraboloid fitted at its centre."""
