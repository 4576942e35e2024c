# The private parts that we use to start a run, steer it, follow it and tidy its folder.
imported:
  snakemake.cli: args_to_api get_argument_parser get_profile_dir parse_args parse_config
  snakemake.common: get_appdirs
  snakemake.exceptions: SpawnedJobError print_exception
  snakemake.jobs: Job
  snakemake_interface_logger_plugins.base: LogHandlerBase
  snakemake_interface_logger_plugins.registry: LoggerPluginRegistry
attributes:
  snakemake.workflow.Workflow: _build_dag async_run config config_settings current_basedir dag
    default_target deployment_settings dryrun execution_settings executor_plugin executor_settings
    is_main_process local_exec modifier resource_settings rules scheduler touch
  snakemake.modules.WorkflowModifier: is_main_snakefile modify_path
  snakemake.dag.DAG: forcefiles forcerules jobid jobs needrun_jobs update_needrun
  snakemake.jobs.Job: benchmark dag input is_script is_shadow log name output params prepare
    resources rule temp_output threads wildcards wildcards_dict
  snakemake.rules.Rule: basedir get_wildcards is_producer output script
  snakemake.scheduling.job_scheduler.JobScheduler: keepgoing print_progress
