# The private parts that we use to run on Slurm.
imported:
  snakemake_executor_plugin_slurm.job_status_query: get_min_job_age query_job_status_sacct
