"""The terms that a noise model is a sum of. A new process is one module here."""
