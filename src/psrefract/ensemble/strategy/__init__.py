"""Which band or split of time, and which correction, serves a pulsar best, and at what cost."""
