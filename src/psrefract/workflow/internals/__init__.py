"""All that leans on the private parts of Snakemake and of its plugins."""
