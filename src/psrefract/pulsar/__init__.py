"""The jobs on one real pulsar, and the grouping of its TOAs that they share."""
