"""A timing array: ``psrefract fit`` for each entry of a study's ``observations``."""
