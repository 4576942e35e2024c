"""The ``psrefract`` command, one module to a subcommand."""
