# The private parts that we use to keep a worker for each core.
imported:
  snakemake.executors: local
  snakemake.iocontainers: Snakemake
  snakemake_interface_executor_plugins.registry: ExecutorPluginRegistry
attributes:
  snakemake.executors.local.Executor: cached_or_run pool run_single_job shutdown
