"""From YAML to a validated study, and one realisation of it in memory."""
