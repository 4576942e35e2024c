# The private parts that we use to run on Slurm.
imported:
  snakemake.iocontainers: ResourceList
  snakemake.resources: Resource
  snakemake.settings.types: SharedFSUsage
  snakemake_executor_plugin_slurm: Executor
  snakemake_executor_plugin_slurm.submit_string: get_submit_command
  snakemake_executor_plugin_slurm.utils: get_job_wildcards set_gres_string
  snakemake_executor_plugin_slurm.validation: validate_slurm_extra
  snakemake_interface_executor_plugins.executors.base: SubmittedJobInfo
  snakemake_interface_executor_plugins.registry: ExecutorPluginRegistry
attributes:
  snakemake_executor_plugin_slurm.Executor: _failed_nodes _fallback_partition _wait_thread
    additional_general_args cancel format_job_exec get_job_exec_prefix get_partition_arg
    print_job_error report_job_submission report_job_success run_job_pre run_jobs run_uuid shutdown
    slurm_logdir
  snakemake_executor_plugin_slurm.ExecutorSettings: init_seconds_before_status_checks
    keep_successful_logs pass_command_as_script status_command
  snakemake_interface_executor_plugins.executors.remote.RemoteExecutor: wait wait_thread
  snakemake_interface_executor_plugins.registry.plugin.Plugin: executor
  snakemake.workflow.Workflow: executor_settings is_main_process log_workflow_runtime modifier
    resource_settings scheduler storage_settings workdir_init
  snakemake.settings.types.ResourceSettings: _parsed_default_resources _parsed_overwrite_resources
  snakemake.settings.types.StorageSettings: shared_fs_usage
  snakemake.resources.Resource: raw
  snakemake.jobs.Job: attempt is_group name resources restart_times rule threads wildcards_dict
  snakemake.jobs.GroupJob: attempt is_group name resources restart_times threads
  snakemake.scheduling.job_scheduler.JobScheduler: _local_executor error_callback
    executor_error_callback failed keepgoing
