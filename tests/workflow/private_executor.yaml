# The private parts that we use to keep a worker for each core.
imported:
  snakemake.executors: local
  snakemake.iocontainers: Snakemake
attributes:
  snakemake.executors.local.Executor: cached_or_run pool run_single_job shutdown
  snakemake.rules.Rule: norun
  snakemake.scheduling.job_scheduler.JobScheduler: _executor _job_selector job_rate_limiter
    job_selector_greedy
  snakemake.scheduling.job_scheduler.JobRateLimiter: max_jobs timespan
