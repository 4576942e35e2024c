"""What Snakemake needs around the stages: file names, resources, locks and logs."""
