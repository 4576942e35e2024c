"""What tempo2 means by a par file, where PINT would take it to mean something else."""
