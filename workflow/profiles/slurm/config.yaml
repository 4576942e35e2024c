# psrefract run STUDY --profile slurm
# snakemake --configfile STUDY --profile workflow/profiles/slurm
#
# Add what your cluster needs on the command line, such as
#   --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
__use_yte__: true
__definitions__:
  - from psrefract.workflow.slurm import status_command
executor: slurm
jobs: 200
# For each submission, so that it takes its steps in turn.
cores: 1
local-cores: 1
# Each rule works out its own memory and run time. A retry doubles the one that ran out.
retries: 2
latency-wait: 60
rerun-incomplete: true
# For a workflow that has ours as a module, and so uses the plugin's own polling: sacct where it
# answers, and squeue on a cluster that keeps no accounts.
slurm-status-command: ?status_command()
slurm-init-seconds-before-status-checks: 10
