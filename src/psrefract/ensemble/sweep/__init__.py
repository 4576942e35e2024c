"""The table and the figures of a study's ``sweep``. The paper's own sweep is in ``paper/``."""
