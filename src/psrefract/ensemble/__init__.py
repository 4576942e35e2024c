"""The work of each target of the workflow, over pulsar × medium × seed."""
